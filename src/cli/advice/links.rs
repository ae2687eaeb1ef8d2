use crate::advice::LinksAdvice;

pub fn word(advice: &LinksAdvice) -> String {
    match *advice {}
}
