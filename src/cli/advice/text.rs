use crate::advice::TextAdvice;

pub fn word(advice: &TextAdvice) -> String {
    match *advice {}
}
