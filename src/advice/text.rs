#[derive(Clone, Debug, PartialEq)]
pub enum TextAdvice {}
