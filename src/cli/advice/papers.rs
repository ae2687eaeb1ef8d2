use crate::advice::PapersAdvice;

pub fn word(advice: &PapersAdvice) -> String {
    match *advice {}
}
