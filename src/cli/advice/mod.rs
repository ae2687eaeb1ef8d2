//! The library's advice, in terms of flags and commands.

mod encoder;
mod files;
mod links;
mod models;
mod papers;
mod text;

use std::fmt::Display;

use crate::advice::Advice;

/// `message`, and after a semicolon what to do about it.
pub fn advised(message: impl Display, advice: Option<&Advice>) -> String {
    advice.map_or_else(|| message.to_string(), |advice| format!("{message}; {}", word(advice)))
}

fn word(advice: &Advice) -> String {
    match advice {
        Advice::Files(advice) => files::word(advice),
        Advice::Links(advice) => links::word(advice),
        Advice::Text(advice) => text::word(advice),
        Advice::Models(advice) => models::word(advice),
        Advice::Papers(advice) => papers::word(advice),
        Advice::Encoder(advice) => encoder::word(advice),
    }
}
