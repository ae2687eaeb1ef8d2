use crate::advice::EncoderAdvice;

pub fn word(advice: &EncoderAdvice) -> String {
    match *advice {}
}
