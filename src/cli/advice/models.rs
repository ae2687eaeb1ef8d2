use crate::advice::ModelsAdvice;

pub fn word(advice: &ModelsAdvice) -> String {
    match *advice {}
}
