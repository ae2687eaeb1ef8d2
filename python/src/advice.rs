//! The library's advice, in terms of keyword arguments.

use std::fmt::Display;

use bayalign::Advice;

/// `message`, and after a semicolon what to do about it.
pub fn advised(message: impl Display, advice: Option<&Advice>) -> String {
    advice.and_then(word).map_or_else(|| message.to_string(), |what| format!("{message}; {what}"))
}

/// Advice about files and commands that Python does not use has no wording.
fn word(advice: &Advice) -> Option<String> {
    let keyword = |flag: &str| flag.replace('-', "_");
    Some(match advice {
        Advice::ReadRaw => "pass raw=True to tokenise it".into(),
        Advice::ReadPieces { kind } => format!("pass pieces='{kind}'"),
        Advice::SplitAtUnicodeSpaces => "split='unicode' does too".into(),
        Advice::RaiseMaxLength => "max_length raises the limit, up to 4095".into(),
        Advice::ReadAlike { setting } => {
            format!("they differ in {}", keyword(setting))
        }
        Advice::RestoreSetting { name, then, now } => {
            format!("{} was {then} and is now {now}; delete it to start again", keyword(name))
        }
        Advice::CopyEncoder { name } => format!(
            "on a machine with a network, put config.json, tokenizer.json and model.safetensors \
             from https://huggingface.co/{name} in a folder, and pass pretrained=FOLDER"
        ),
        Advice::UseSameEncoder => {
            "pass pretrained=FOLDER with a copy of the encoder that it was trained with".into()
        }
        Advice::ChooseEncoder => {
            "leave it out, or pass pretrained=NAME with an encoder that knows these languages"
                .into()
        }
        Advice::FetchEncoderAgain => "delete it, and download it again".into(),
        Advice::BringKnowledge => "more text helps, as do pretrained, prior and dictionary".into(),
        Advice::FilterByScore => "each result's score tells which pairs to drop".into(),
        Advice::ScoreInTraining => "score it with bayalign.align(), without counts or prior".into(),
        Advice::ScoreWithMoreText => {
            "score them with more text, with an Aligner of a larger corpus, or with pretrained=True"
                .into()
        }
        Advice::JoinPieces => "pass pieces='sentencepiece' or pieces='bpe'".into(),
        Advice::ChooseDictionaryLanguages => {
            "choose the source and the target, as in dictionary_languages=('en', 'de')".into()
        }
        _ => return None,
    })
}
