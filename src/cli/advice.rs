//! The library's advice, in terms of flags and commands.

use std::fmt::Display;

use crate::advice::Advice;

/// `message`, and after a semicolon what to do about it.
pub fn advised(message: impl Display, advice: Option<&Advice>) -> String {
    advice.map_or_else(|| message.to_string(), |advice| format!("{message}; {}", word(advice)))
}

fn word(advice: &Advice) -> String {
    match advice {
        Advice::StateLayout => "write `source ||| target`, pass two files with -s and -t, or \
                                    pass --csv if commas or semicolons separate the columns"
            .into(),
        Advice::StateDelimiter => {
            "if that is not so, state the delimiter, as in --csv=';'".into()
        }
        Advice::StateEncoding => {
            "name the encoding with --encoding, such as --encoding windows-1252".into()
        }
        Advice::StateHeader => {
            "--header skips a header on line 1, and --header=N one on line N".into()
        }
        Advice::ChooseColumns { likely: Some([source, target]) } => {
            format!("choose the source and the target, as in --columns {source},{target}")
        }
        Advice::ChooseColumns { likely: None } => {
            "--columns chooses the source and the target, by name or counting from 1".into()
        }
        Advice::ReadRaw => "pass --raw to tokenise it".into(),
        Advice::ReadPieces { kind } => format!("pass --pieces {kind}"),
        Advice::SplitAtUnicodeSpaces => "pass --split unicode to do the same".into(),
        Advice::RaiseMaxLength => "--max-length raises the limit, up to 4095".into(),
        Advice::ReadAlike { setting } => format!("they differ in --{setting}"),
        Advice::ChooseDirection => "add --forward or --reverse".into(),

        &Advice::LinkConvention { one_based, target_first } => {
            let flags = [(one_based, " --one-based"), (target_first, " --swap")];
            let steps = [(true, "pass"), (false, "leave out")].map(|(wanted, verb)| {
                let due = flags.iter().filter(|(setting, _)| *setting == Some(wanted));
                let due: String = due.map(|(_, flag)| *flag).collect();
                (!due.is_empty()).then(|| format!("{verb}{due}"))
            });
            Vec::from_iter(steps.into_iter().flatten()).join(" and ")
        }
        Advice::SameTokens => {
            "pass the same --raw or --pieces as for aligning; eflomal \
             and other Python tools split as --split unicode does".into()
        }
        Advice::LabelTheTokens => {
            "look for a lost line, or label the tokens that `split-words` prints with the same \
             options; --format sets the file's format".into()
        }
        Advice::StateScheme => {
            "--scheme says how they mark spans, and --label-names what numbers stand for".into()
        }
        Advice::ChooseDictionaryLanguages => {
            "choose the source and the target, as in --dictionary-languages en,de".into()
        }
        Advice::TrainDefaultModel => "put `sample` before it".into(),
        Advice::NameSpans => "--spans names the key that holds them".into(),
        Advice::OneSetOfLinks => {
            "pipe them through `symmetrise`, or pass --joint, --forward or --reverse to `decode`".into()
        }
        Advice::BothDirections => {
            "`decode` prints one column with --joint, --forward or --reverse, and when only one \
             --direction was trained".into()
        }
        Advice::PharaohLinks => "leave out --format jsonl".into(),
        Advice::PartialGold => "pass --head if the gold covers only the first lines".into(),
        Advice::ChooseLines => "or choose the first ones with --lines".into(),

        Advice::RedirectOutput => "pipe it to the next command, or pass -o FILE".into(),
        Advice::MakeState => "`tokid` turns a text corpus into a state".into(),
        Advice::UseAsModel => "pass it with --counts or --prior".into(),
        Advice::RestoreSetting { name, then, now } => {
            format!(
                "--{name} was {then} and is now {now}; keep the checkpoint's settings, or delete it"
            )
        }

        Advice::BringKnowledge => "more text helps, as do --pretrained, --prior and --dictionary".into(),
        Advice::FilterByScore => "use --scores to find the pairs to drop".into(),
        Advice::ScoreInTraining => {
            "score it with `bayalign --scores` alone, or with `decode --scores` on its trained state".into()
        }
        Advice::ScoreWithMoreText => {
            "score them with more text, with the --counts of a larger corpus, or with --pretrained".into()
        }
        Advice::JoinPieces => "pass --pieces sentencepiece or --pieces bpe".into(),
        Advice::TrainBeforeSumming => "run `sample` before `sum-counts`".into(),
        Advice::SumShards => {
            "--counts takes the sum of all the shards as they are now, and --prior the counts of \
             other text".into()
        }

        Advice::CopyEncoder { name } => format!(
            "on a machine with a network, put config.json, tokenizer.json and model.safetensors \
             from https://huggingface.co/{name} in a folder, and pass --pretrained=FOLDER"
        ),
        Advice::UseSameEncoder => {
            "pass --pretrained=FOLDER with a copy of the encoder that it was trained with".into()
        }
        Advice::EncodeText => {
            "give every part the same `embed-words`, right after `tokid`".into()
        }
        Advice::ChooseEncoder => {
            "leave it out, or pass --pretrained=NAME with an encoder that knows these languages"
                .into()
        }
        Advice::FetchEncoderAgain => "delete it, and download it again".into(),

        Advice::TrainFirst { models } if models.is_empty() => {
            "run `sample` or `init-ibm1` on it first".into()
        }
        Advice::TrainFirst { models } => format!("run {} first", pipeline(models)),
        Advice::KeepToDirection { direction, models } => {
            format!("pass --direction {direction}, or run {} in both first", pipeline(models))
        }
        Advice::TrainOrSymmetrise => {
            "--joint, --scores and jsonl need them, so train a model on it, or use \
             `decode | symmetrise`"
                .into()
        }
        Advice::TrainSameDirections => "train them all with the same --direction".into(),
        Advice::KeepFewerSamples => "raise --lag".into(),
        Advice::KeepMoreSamples => "lower --burn-in or --lag".into(),
        Advice::ResampleConcentrations => "--concentrations resamples its priors".into(),
    }
}

/// The commands that train `models` by EM, one after another.
fn pipeline(models: &[String]) -> String {
    let command = |model: &String| match model.as_str() {
        "ibm1" => "init-ibm1".into(),
        _ => format!("train-em --model {model}"),
    };
    format!("`{}`", models.iter().map(command).collect::<Vec<_>>().join(" | "))
}
