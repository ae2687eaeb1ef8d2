//! The library's advice, in terms of keyword arguments.

use std::fmt::Display;

use bayalign::{Advice, EncoderAdvice, FilesAdvice, TextAdvice};

/// `message`, and after a semicolon what to do about it.
pub fn advised(message: impl Display, advice: Option<&Advice>) -> String {
    advice.and_then(word).map_or_else(|| message.to_string(), |what| format!("{message}; {what}"))
}

/// Advice about files and commands that Python does not use has no wording.
fn word(advice: &Advice) -> Option<String> {
    let keyword = |flag: &str| flag.replace('-', "_");
    Some(match advice {
        Advice::Text(TextAdvice::ReadRaw) => "pass raw=True to have it split into words".into(),
        Advice::Text(TextAdvice::ReadPieces { kind }) => format!("pass pieces='{kind}'"),
        Advice::Text(TextAdvice::SplitAtUnicodeSpaces) => "split='unicode' does too".into(),
        Advice::Text(TextAdvice::RaiseMaxLength) => {
            "max_length raises the limit, up to 4095".into()
        }
        Advice::Text(TextAdvice::ReadAlike { setting }) => {
            format!("they differ in {}", keyword(setting))
        }
        Advice::Files(FilesAdvice::RestoreSetting { name, then, now }) => {
            format!("{} was {then} and is now {now}; delete it to start afresh", keyword(name))
        }
        Advice::Encoder(EncoderAdvice::CopyEncoder { name }) => format!(
            "on a machine with a network, put config.json, tokenizer.json and model.safetensors \
             from https://huggingface.co/{name} in a folder, and pass pretrained=FOLDER"
        ),
        Advice::Encoder(EncoderAdvice::UseSameEncoder) => {
            "pretrained=FOLDER can name a copy of the encoder that it was trained with".into()
        }
        Advice::Encoder(EncoderAdvice::ChooseEncoder) => {
            "it only costs time here, but pretrained=NAME may name one that knows the languages"
                .into()
        }
        Advice::Encoder(EncoderAdvice::FetchEncoderAgain) => "delete it, and fetch it again".into(),
        _ => return None,
    })
}
