//! The Rust methods of options that take other arguments than their declarations store.

use std::{ops::ControlFlow, path::PathBuf, sync::Arc, time::Duration};

use super::list::Options;
use crate::{
    progress::Observer,
    sides::{BySide, Direction},
};

impl Options {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Takes a pretrained encoder's word similarities as the prior. What the Hugging Face cache
    /// lacks is downloaded. It needs the cargo feature `pretrained`.
    ///
    /// ```no_run
    /// let default = bayalign::Options::new().pretrained(true);
    /// let other = default.encoder("google-bert/bert-base-multilingual-cased").encoder_layer(8);
    /// other.train([("the red car", "el coche rojo")])?;
    /// # Ok::<(), bayalign::Error>(())
    /// ```
    pub fn pretrained(mut self, pretrained: bool) -> Self {
        if pretrained {
            self.given.pretrained.get_or_insert(None);
        } else {
            self.given.pretrained = None;
            self.given.pretrained_layer = None;
        }
        self
    }

    /// As [`Self::pretrained`], with the encoder of this hub name or in this folder. A saved model
    /// knows its encoder, so there this only says where a copy is.
    pub fn encoder(mut self, name: impl Into<String>) -> Self {
        self.given.pretrained = Some(Some(name.into()));
        self
    }

    /// Reads known translations from a TBX glossary, or from lines of source, a tab, target, and
    /// perhaps a tab and a count.
    pub fn dictionary(mut self, path: impl Into<PathBuf>) -> Self {
        self.given.dictionary = Some(path.into());
        self
    }

    /// Chooses the source and the target among the languages of a TBX glossary.
    ///
    /// ```
    /// let options = bayalign::Options::new().dictionary("terms.tbx").dictionary_languages("en", "de");
    /// ```
    pub fn dictionary_languages(mut self, source: &str, target: &str) -> Self {
        self.given.dictionary_languages = Some(BySide::new(source.into(), target.into()));
        self
    }

    /// Adds known word pairs, as `(source, target, count)`.
    pub fn entries<S: Into<String>>(
        mut self,
        entries: impl IntoIterator<Item = (S, S, f64)>,
    ) -> Self {
        let owned = |(source, target, count): (S, S, f64)| (source.into(), target.into(), count);
        self.entries.extend(entries.into_iter().map(owned));
        self
    }

    /// Starts from another aligner's links, counted from 0 with the source first: one file, or a
    /// forward and a reverse one.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("start.links");
    /// std::fs::write(&path, "0-0 1-1\n")?;
    /// let options = bayalign::Options::new().links([path]);
    /// assert!(options.train([("the car", "el coche")]).is_ok());
    /// assert!(options.train([("car", "coche")]).is_err());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn links(mut self, paths: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        self.given.links = Some(paths.into_iter().map(Into::into).collect());
        self
    }

    /// A file of correct links for some of the pairs, in any form that `score-aer` reads. Those
    /// pairs keep their sure links, and the rest follow the same conventions, as does new text.
    ///
    /// ```
    /// # let text = std::fs::read_to_string("examples/corpus.txt")?;
    /// # let pairs = text.lines().filter_map(|line| line.split_once("|||"));
    /// let found = bayalign::Options::new().gold("examples/corpus.gold").train(pairs)?.alignments()?;
    /// assert!(found[0].probabilities.iter().all(|&probability| probability == 1.0));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn gold(mut self, path: impl Into<PathBuf>) -> Self {
        self.given.gold = Some(path.into());
        self
    }

    /// A file of links that are kept and learnt from, while the rest of each pair is filled in.
    /// It is given as [`Self::gold`] is.
    pub fn fixed_links(mut self, path: impl Into<PathBuf>) -> Self {
        self.given.fixed_links = Some(path.into());
        self
    }

    /// Saves the training to `path` this often and when it is cancelled, and resumes from there.
    pub fn checkpoint(mut self, path: impl Into<PathBuf>, every: Duration) -> Self {
        self.given.checkpoint = Some(path.into());
        self.given.checkpoint_every = Some(every);
        self
    }

    /// Gives one direction's links, in place of the symmetric ones.
    pub fn direction(mut self, direction: Direction) -> Self {
        self.given.forward = Some(direction == Direction::Forward);
        self.given.reverse = Some(direction == Direction::Reverse);
        self
    }

    /// Calls `observer` many times a second, from any thread, with the name of the phase
    /// (`downloading`, `reading`, `encoding`, `training` or `decoding`) and the share of it that is
    /// done. If it breaks, the work stops with [`Error::Cancelled`](crate::Error::Cancelled).
    ///
    /// ```
    /// use std::ops::ControlFlow;
    ///
    /// let options = bayalign::Options::new().progress(|phase, share| match phase {
    ///     "training" if share > 0.5 => ControlFlow::Break(()),
    ///     _ => ControlFlow::Continue(()),
    /// });
    /// let outcome = options.train([("the car", "el coche")]);
    /// assert!(matches!(outcome, Err(bayalign::Error::Cancelled)));
    /// ```
    pub fn progress(
        mut self,
        observer: impl Fn(&str, f64) -> ControlFlow<()> + Send + Sync + 'static,
    ) -> Self {
        self.observer = Some(Observer(Arc::new(observer)));
        self
    }
}
