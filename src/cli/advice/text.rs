use crate::advice::TextAdvice;

pub fn word(advice: &TextAdvice) -> String {
    match advice {
        TextAdvice::StateLayout => "write `source ||| target`, pass two files with -s and -t, or \
                                    pass --csv if commas or semicolons separate the columns"
            .into(),
        TextAdvice::StateDelimiter => {
            "if that is not so, state the delimiter, as in --csv=';'".into()
        }
        TextAdvice::StateEncoding => {
            "name the code page with --encoding, such as --encoding windows-1252".into()
        }
        TextAdvice::StateHeader => {
            "--header skips a header on line 1, and --header=N one on line N".into()
        }
        TextAdvice::ChooseColumns { likely: Some([source, target]) } => {
            format!("choose the source and the target, as in --columns {source},{target}")
        }
        TextAdvice::ChooseColumns { likely: None } => {
            "--columns chooses the source and the target, by name or counting from 1".into()
        }
        TextAdvice::ReadRaw => "pass --raw to have it split into words".into(),
        TextAdvice::ReadPieces { kind } => format!("pass --pieces {kind}"),
        TextAdvice::SplitAtUnicodeSpaces => "--split unicode does too".into(),
        TextAdvice::RaiseMaxLength => "--max-length raises the limit, up to 4095".into(),
        TextAdvice::ReadAlike { setting } => format!("they differ in --{setting}"),
        TextAdvice::ChooseDirection => "add --forward or --reverse".into(),
    }
}
