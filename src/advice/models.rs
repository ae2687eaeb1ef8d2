#[derive(Clone, Debug, PartialEq)]
pub enum ModelsAdvice {}
