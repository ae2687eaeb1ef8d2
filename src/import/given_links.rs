//! Reads a person's links for some lines of a corpus, and checks that they belong to it.

use std::path::Path;

use super::outside_links::{between_words, token_counts};
use crate::{
    advice::warn,
    error::{Error, Result, bail},
    joint::GivenPair,
    links::{
        Link,
        fit::check_fit,
        gold::Convention,
        line::LinkLine,
        reader::{LinkReader, Records},
        suspicion::{self, Suspicion},
    },
    store::corpus::Corpus,
};

/// Published gold has a slip here and there. More than one line in so many is no slip.
const LINES_PER_MISFIT: usize = 10;

pub struct GivenLinks {
    /// The pairs whose links fit them, in order.
    pub pairs: Vec<GivenPair>,
    /// The first lines that have links, whether those fit or not: the number, the pair and the links.
    sample: Vec<(u64, usize, LinkLine)>,
    first_misfit: Option<Error>,
    misfits: usize,
    name: String,
    convention: Convention,
}

impl GivenLinks {
    /// If `corpus` is a shard, `first_line` is the number that its first line has in the file.
    pub fn read(
        path: &Path,
        convention: Convention,
        corpus: &Corpus,
        first_line: Option<u64>,
    ) -> Result<Self> {
        let mut reader = LinkReader::open(path)?;
        let name = reader.name().to_owned();
        let mut given = Self {
            pairs: Vec::new(),
            sample: Vec::new(),
            first_misfit: None,
            misfits: 0,
            name,
            convention,
        };
        let (mut record, mut links) = (Records::default(), LinkLine::default());
        while reader.read_one(&mut record)? {
            let number = reader.records_read();
            let Some(line) = number.checked_sub(first_line.unwrap_or(1)) else { continue };
            convention.parse(&record, 0, &mut links)?;
            if links.links().next().is_none() {
                continue;
            }
            match corpus.pair_on_line(line) {
                Some(pair) => given.add(number, pair, &links, corpus, || record.place(0)),
                None if line < corpus.lines() as u64 => {}
                None if first_line.is_some() => break,
                None => bail!(
                    "{}: there are links here, but the corpus has only {} lines",
                    record.place(0),
                    corpus.lines()
                ),
            }
        }
        if given.sample.is_empty() && first_line.is_none() {
            warn!("{} has no links, so there is nothing to learn from it", given.name);
        }
        Ok(given)
    }

    fn add(
        &mut self,
        number: u64,
        pair: usize,
        links: &LinkLine,
        corpus: &Corpus,
        place: impl FnOnce() -> String,
    ) {
        if (self.sample.len() as u64) < suspicion::PAIRS {
            self.sample.push((number, pair, links.clone()));
        }
        if let Err(misfit) = check_fit(links, token_counts(corpus, pair), true, place) {
            self.misfits += 1;
            self.first_misfit.get_or_insert(misfit);
            return;
        }
        let [sure, possible] = [&links.columns[0], &links.possible]
            .map(|links| between_words(corpus, pair, links).into_owned());
        self.pairs.push(GivenPair { pair, sure, possible });
    }

    /// The pairs that [`Self::check`] compares with the model's own links.
    pub fn sampled_pairs(&self) -> Vec<usize> {
        self.sample.iter().map(|&(_, pair, _)| pair).collect()
    }

    /// Warns if the links seem to be written in another way, or to be out of step with the model's
    /// `own` for the sampled pairs. Fails if many lie outside their sentences.
    pub fn check(&mut self, corpus: &Corpus, own: Vec<Vec<Link>>) -> Result<()> {
        let mut suspicion = Suspicion::default();
        for ((number, pair, given), own) in self.sample.iter().zip(own) {
            let own = corpus.tokens(*pair).links(own.into_iter().map(|link| (link, 1.0)));
            suspicion.observe(
                *number,
                &Vec::from_iter(own.into_iter().map(|(link, _)| link)),
                given,
            );
        }
        suspicion.warn_about_gold("the corpus", &self.name, self.convention);
        let Some(misfit) = self.first_misfit.take() else { return Ok(()) };
        if LINES_PER_MISFIT * self.misfits > self.misfits + self.pairs.len() {
            return Err(misfit);
        }
        match self.misfits - 1 {
            0 => warn!("{misfit}; the line is not used"),
            more => warn!("{misfit}; this line and {more} more like it are not used"),
        }
        Ok(())
    }
}
