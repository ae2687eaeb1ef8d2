//! The kinds of value that an option takes, and how each is read from text.

use std::{
    ffi::OsString, ops::RangeInclusive, path::PathBuf, str::FromStr, sync::Arc, time::Duration,
};

use strum::{EnumMessage, VariantArray};

use crate::{
    sides::BySide,
    store::container::Container,
    text::{languages, pieces::Pieces, split::Split},
};

/// What a front end asks its user for.
#[derive(Clone, Debug)]
pub enum Form {
    /// On or off. Its text is `true` or `false`.
    Flag,
    /// On or off, or a name. Being on without a name is written as no text at all.
    FlagOrName,
    /// One of these names, each of which has a line of help.
    Choice(Vec<(&'static str, &'static str)>),
    /// A whole number in this range.
    Integer(RangeInclusive<u64>),
    /// A number from 0 to 1.
    Probability,
    /// A length of time.
    Seconds,
    /// The path of one file.
    Path,
    /// Any number of paths.
    Paths,
    /// A file of links. A program may give the links themselves.
    Links,
    /// The path of a counts file. A program may give a model that it has opened instead.
    Model,
    /// The path of a dictionary. A program may give the entries instead.
    Dictionary,
    /// The codes of a source and a target language. Their text is as in `en,de`.
    Languages,
}

impl Form {
    /// The variants of an enum, with their doc comments as help.
    pub(super) fn choice<T: VariantArray + EnumMessage + Copy + Into<&'static str>>() -> Self {
        let describe =
            |&variant: &T| (variant.into(), variant.get_documentation().unwrap_or_default().trim());
        Self::Choice(T::VARIANTS.iter().map(describe).collect())
    }
}

/// A model to learn on top of.
#[derive(Clone)]
pub(crate) enum PriorModel {
    File(PathBuf),
    Open(Arc<Container>),
}

impl std::fmt::Debug for PriorModel {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::File(path) => path.fmt(out),
            Self::Open(file) => file.unchecked_sections().origin().fmt(out),
        }
    }
}

/// The type of an option's field.
pub(super) trait FromText: Sized {
    /// Reads the words that follow a flag. An error says what was expected.
    fn from_text(words: &[OsString]) -> Result<Self, String>;
}

/// The one word of a value that has no more.
fn parse<T: FromStr>(words: &[OsString]) -> Option<T> {
    words.first()?.to_str()?.parse().ok()
}

impl FromText for bool {
    fn from_text(words: &[OsString]) -> Result<Self, String> {
        parse(words).ok_or_else(|| "expected true or false".into())
    }
}

impl FromText for u64 {
    fn from_text(words: &[OsString]) -> Result<Self, String> {
        parse(words).ok_or_else(|| "expected a whole number, 0 or more".into())
    }
}

impl FromText for usize {
    fn from_text(words: &[OsString]) -> Result<Self, String> {
        u64::from_text(words).map(|number| number.try_into().unwrap_or(Self::MAX))
    }
}

impl FromText for f32 {
    fn from_text(words: &[OsString]) -> Result<Self, String> {
        let probability = parse(words).filter(|number| (0.0..=1.0).contains(number));
        probability.ok_or_else(|| "expected a number from 0 to 1".into())
    }
}

impl FromText for Duration {
    fn from_text(words: &[OsString]) -> Result<Self, String> {
        let duration = parse(words).and_then(|seconds| Self::try_from_secs_f64(seconds).ok());
        duration.ok_or_else(|| "expected a number of seconds, 0 or more".into())
    }
}

impl FromText for Split {
    fn from_text(words: &[OsString]) -> Result<Self, String> {
        parse_choice(words)
    }
}

impl FromText for Pieces {
    fn from_text(words: &[OsString]) -> Result<Self, String> {
        parse_choice(words)
    }
}

fn parse_choice<T: FromStr + VariantArray + Copy + Into<&'static str>>(
    words: &[OsString],
) -> Result<T, String> {
    parse(words).ok_or_else(|| {
        let names =
            Vec::from_iter(T::VARIANTS.iter().map(|&variant| format!("'{}'", variant.into())));
        format!("expected {}, not '{}'", names.join(" or "), words.join(" ".as_ref()).display())
    })
}

impl FromText for Option<String> {
    fn from_text(words: &[OsString]) -> Result<Self, String> {
        Ok(words.first().map(|name| name.to_string_lossy().into_owned()))
    }
}

impl FromText for BySide<String> {
    fn from_text(words: &[OsString]) -> Result<Self, String> {
        Ok(languages::parse_pair(&words.join(",".as_ref()).to_string_lossy())?)
    }
}

impl FromText for PathBuf {
    fn from_text(words: &[OsString]) -> Result<Self, String> {
        words.first().map(Self::from).ok_or_else(|| "expected a path".into())
    }
}

impl FromText for Vec<PathBuf> {
    fn from_text(words: &[OsString]) -> Result<Self, String> {
        Ok(words.iter().map(PathBuf::from).collect())
    }
}

impl FromText for PriorModel {
    fn from_text(words: &[OsString]) -> Result<Self, String> {
        PathBuf::from_text(words).map(Self::File)
    }
}
