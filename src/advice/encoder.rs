#[derive(Clone, Debug, PartialEq)]
pub enum EncoderAdvice {}
