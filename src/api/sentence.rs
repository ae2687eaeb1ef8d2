//! One side of a pair, and how pairs in memory become a corpus.

use std::{borrow::Cow, ops::Range};

use serde::{Deserialize, Serialize};

use crate::{
    error::Result,
    options::list::Options,
    progress::Progress,
    sides::BySide,
    store::{corpus::Corpus, corpus_builder::CorpusBuilder},
    text::{
        batch::{Batch, Entry, Text},
        pairs::Handling,
        problems::Problems,
        tokens::Tokenising,
    },
};

/// One side of a pair. Strings and lists of strings convert into it, so it is seldom named.
///
/// ```
/// use bayalign::Sentence;
///
/// assert!(matches!("the red car".into(), Sentence::Text(_)));
/// assert!(matches!(["tôi", "thấy", "sinh viên"].into(), Sentence::Tokens(_)));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sentence<'a> {
    /// Split at white space, or as [`Options::raw`] says.
    Text(Cow<'a, str>),
    /// Never split again, so links count these tokens whatever they hold.
    Tokens(Vec<Cow<'a, str>>),
}

impl<'a> From<&'a str> for Sentence<'a> {
    fn from(text: &'a str) -> Self {
        Self::Text(text.into())
    }
}

impl<'a> From<&'a String> for Sentence<'a> {
    fn from(text: &'a String) -> Self {
        Self::Text(text.into())
    }
}

impl From<String> for Sentence<'_> {
    fn from(text: String) -> Self {
        Self::Text(text.into())
    }
}

impl<'a, S: AsRef<str>> From<&'a [S]> for Sentence<'a> {
    fn from(tokens: &'a [S]) -> Self {
        Self::Tokens(tokens.iter().map(|token| token.as_ref().into()).collect())
    }
}

impl<'a, S: AsRef<str>> From<&'a Vec<S>> for Sentence<'a> {
    fn from(tokens: &'a Vec<S>) -> Self {
        tokens.as_slice().into()
    }
}

impl<'a, S: Into<Cow<'a, str>>> From<Vec<S>> for Sentence<'a> {
    fn from(tokens: Vec<S>) -> Self {
        Self::Tokens(tokens.into_iter().map(Into::into).collect())
    }
}

impl<'a, S: Into<Cow<'a, str>>, const N: usize> From<[S; N]> for Sentence<'a> {
    fn from(tokens: [S; N]) -> Self {
        Vec::from(tokens).into()
    }
}

/// Finds the tokens that links count, so that a link can be traced back to the text.
///
/// ```
/// let text = "Hello, world!";
/// let spans = bayalign::Options::new().raw(true).tokeniser().spans(text);
/// assert_eq!(Vec::from_iter(spans.into_iter().map(|span| &text[span])), ["Hello", ",", "world", "!"]);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Tokeniser(pub(super) Tokenising);

impl Options {
    /// How text is split under these options, if no model or prior says otherwise.
    pub fn tokeniser(&self) -> Tokeniser {
        Tokeniser(self.tokenising(Tokenising::default()))
    }
}

impl Tokeniser {
    /// Whether it splits untokenised text, as [`Options::raw`] asks.
    ///
    /// ```
    /// assert!(!bayalign::Options::new().tokeniser().is_raw());
    /// ```
    pub fn is_raw(&self) -> bool {
        self.0.raw
    }

    /// Where each token lies in `text`, in bytes. The type's example shows it.
    pub fn spans(&self, text: &str) -> Vec<Range<usize>> {
        self.0.places(text.as_bytes())
    }
}

/// Reads pairs in one group or several, and numbers them throughout.
pub(super) struct Reader {
    pub tokenising: Tokenising,
    problems: Problems,
    /// The pairs so far.
    pub read: u64,
}

impl Reader {
    pub fn new(tokenising: Tokenising, strict: bool) -> Self {
        Self { tokenising, problems: Problems::for_pairs(strict), read: 0 }
    }

    pub fn read<'a>(
        &mut self,
        pairs: impl IntoIterator<Item = (impl Into<Sentence<'a>>, impl Into<Sentence<'a>>)>,
        has_markup: bool,
        progress: &Progress,
    ) -> Result<Corpus> {
        let handling = Handling { removes_markup: has_markup, keeps_originals: false };
        let mut pairs = pairs.into_iter().fuse();
        let first = self.read;
        let mut builder = CorpusBuilder::new(self.tokenising);
        let mut batch = Batch::default();
        loop {
            batch.restart(self.read + 1);
            while !batch.is_full()
                && let Some((source, target)) = pairs.next()
            {
                handling.push(entry(&BySide::new(source.into(), target.into())), &mut batch);
            }
            self.read += batch.len() as u64;
            let done = (self.read - first) as f64;
            let share = |left: usize| done / (done + left as f64).max(1.0);
            // Also after the last pair, since a caller that cancels may end its input early.
            progress.advance(pairs.size_hint().1.map_or(0.0, share))?;
            if batch.is_empty() {
                return builder.finish();
            }
            builder.add(&batch, &mut self.problems)?;
        }
    }

    /// Warns about the pairs as a whole.
    pub fn finish(&self) -> Result<()> {
        self.problems.finish(self.read)
    }
}

fn entry<'a>(sides: &'a BySide<Sentence>) -> Entry<'a> {
    let texts = sides.each_ref().map(|side| match side {
        Sentence::Text(text) => Text::plain(text.as_bytes()),
        Sentence::Tokens(tokens) => {
            let mut text = Text::default();
            tokens.iter().for_each(|token| text.push_token(token.as_bytes()));
            text
        }
    });
    Entry::of_line(Ok(texts))
}
