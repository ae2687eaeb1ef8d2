/// Advice on reading text, and on printing links.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum TextAdvice {
    /// Say how the sides are laid out: with a separator, in two files, or as CSV.
    StateLayout,
    /// Say which delimiter the CSV has.
    StateDelimiter,
    /// Say which legacy code page the text is in.
    StateEncoding,
    /// Say that the text has a header row, and on which line.
    StateHeader,
    /// Choose the source and the target among the columns, keys or languages.
    ChooseColumns {
        /// The likeliest two: names, or numbers counted from 1.
        likely: Option<[String; 2]>,
    },
    /// Have the text split into words.
    ReadRaw,
    /// Say which kind of subword pieces the text has.
    ReadPieces {
        /// `sentencepiece` or `bpe`.
        kind: &'static str,
    },
    /// Split tokens at any Unicode white space.
    SplitAtUnicodeSpaces,
    /// Allow longer sentences.
    RaiseMaxLength,
    /// Read both texts with the same value of a setting.
    ReadAlike {
        /// Its name as files store it: `keep-case`, `split` or `raw`.
        setting: &'static str,
    },
    /// Ask for the forward or the reverse links alone.
    ChooseDirection,
}
