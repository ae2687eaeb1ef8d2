use crate::advice::LinksAdvice;

pub fn word(advice: &LinksAdvice) -> String {
    let text = match *advice {
        LinksAdvice::LinkConvention { one_based, target_first } => {
            let flags = [(one_based, " --one-based"), (target_first, " --swap")];
            let steps = [(true, "pass"), (false, "leave out")].map(|(wanted, verb)| {
                let due = flags.iter().filter(|(setting, _)| *setting == Some(wanted));
                let due: String = due.map(|(_, flag)| *flag).collect();
                (!due.is_empty()).then(|| format!("{verb}{due}"))
            });
            return Vec::from_iter(steps.into_iter().flatten()).join(" and ");
        }
        LinksAdvice::SameTokens => {
            "read the text as it was read for aligning, with the same --raw or --pieces; eflomal \
             and other Python tools split as --split unicode does"
        }
        LinksAdvice::LabelTheTokens => {
            "look for a lost line, or label the tokens that `split-words` prints with the same \
             options; --format states the file's form"
        }
        LinksAdvice::OneSetOfLinks => {
            "pipe them through `symmetrise`, or pass --joint, --forward or --reverse to `decode`"
        }
        LinksAdvice::BothDirections => {
            "`decode` prints one column with --joint, --forward or --reverse, and when only one \
             --direction was trained"
        }
        LinksAdvice::PharaohLinks => "leave out --format jsonl",
        LinksAdvice::PartialGold => "--head lets the links go on after the gold",
        LinksAdvice::ChooseLines => "or choose the first ones with --lines",
    };
    text.into()
}
