#[derive(Clone, Debug, PartialEq)]
pub enum LinksAdvice {}
