#[derive(Clone, Debug, PartialEq)]
pub enum PapersAdvice {}
