//! Reads a corpus, its links and its gold links in step, and gives a picture of each pair.

use std::ops::RangeInclusive;

use crate::{
    advice::LinksAdvice,
    error::{Result, bail},
    links::{
        fit::check_fit,
        gold::Convention,
        line::LinkLine,
        picture::{Picture, marks},
        reader::{LinkReader, Records},
        score::Scorer,
        suspicion::Suspicion,
    },
    text::{
        pairs::{Batch, PairReader, Wait},
        problems::{Problem, Problems, printable},
        tokens::{MAX_SIDE_TOKENS, Split},
    },
};

/// Longer tokens are cut short, so that one address does not push a grid off the screen.
const TOKEN_LETTERS: usize = 48;

/// Which pairs to draw, and how their files are read.
pub struct Choice {
    /// Line numbers; none means all.
    pub lines: Vec<RangeInclusive<u64>>,
    /// Whether to stop where the gold links end.
    pub only_with_gold: bool,
    pub split: Split,
    pub convention: Convention,
}

pub struct Pictures {
    choice: Choice,
    corpus: PairReader,
    problems: Problems,
    batch: Batch,
    lines_read: u64,
    links: LinkReader,
    /// It may cover only the first lines.
    gold: Option<LinkReader>,
    /// The current line's links and gold links.
    records: [Records; 2],
    suspicion: Suspicion,
}

impl Pictures {
    pub fn new(
        corpus: PairReader,
        links: LinkReader,
        gold: Option<LinkReader>,
        choice: Choice,
    ) -> Self {
        let (batch, records, suspicion) = Default::default();
        let problems = corpus.problems();
        Self { choice, corpus, problems, batch, lines_read: 0, links, gold, records, suspicion }
    }

    pub fn next(&mut self) -> Result<Option<Picture>> {
        let last = self.choice.lines.iter().map(|lines| *lines.end()).max();
        while last.is_none_or(|last| self.lines_read < last) {
            let [links, gold] = &mut self.records;
            let has_gold = self.gold.as_mut().map_or(Ok(false), |file| file.read_one(gold))?;
            if self.choice.only_with_gold && !has_gold {
                break;
            }
            let has_links = self.links.read_one(links)?;
            if !self.read_corpus_line()? || !has_links {
                self.check_lengths()?;
                if self.choice.lines.iter().any(|lines| *lines.start() > self.lines_read) {
                    bail!(
                        "the chosen lines go past the corpus, which has {} lines",
                        self.lines_read
                    );
                }
                break;
            }
            let wanted = self.choice.lines.iter().any(|lines| lines.contains(&self.lines_read));
            if (wanted || last.is_none())
                && let Some(picture) = self.picture(has_gold)?
            {
                return Ok(Some(picture));
            }
        }
        Ok(None)
    }

    /// Gives the warnings that rest on all the pairs read.
    pub fn finish(self) -> Result<()> {
        if let Some(gold) = &self.gold {
            self.suspicion.warn_about_gold(self.links.name(), gold.name(), self.choice.convention);
        }
        self.problems.finish(self.lines_read)
    }

    fn read_corpus_line(&mut self) -> Result<bool> {
        if self.lines_read + 1 >= self.batch.first_line + self.batch.len() as u64 {
            self.corpus.read(&mut self.batch, Wait::ForOneLine)?;
        }
        self.lines_read += u64::from(!self.batch.is_empty());
        Ok(!self.batch.is_empty())
    }

    /// Reads every file to its end.
    fn check_lengths(&mut self) -> Result<()> {
        while self.read_corpus_line()? {}
        let lines = self.lines_read;
        if self.links.count_all()? != lines {
            bail!(
                advice: LinksAdvice::ChooseLines,
                "{} but the corpus has {lines}; each line needs its line of links",
                self.links.describe_length()?
            );
        }
        if let Some(gold) = &mut self.gold
            && gold.count_all()? > lines
        {
            bail!("{} but the corpus has only {lines}", gold.describe_length()?);
        }
        Ok(())
    }

    /// `None` if the current line is no pair.
    fn picture(&mut self, has_gold: bool) -> Result<Option<Picture>> {
        let line = self.lines_read;
        let tokens = self.batch.line((line - self.batch.first_line) as usize).and_then(|sides| {
            let tokens = sides.map(|side| self.choice.split.tokens(side));
            Problem::check_lengths(tokens.each_ref().map(Vec::len), MAX_SIDE_TOKENS)?;
            Ok(tokens
                .map(|side| Vec::from_iter(side.iter().map(|it| printable(it, TOKEN_LETTERS)))))
        });
        let tokens = match tokens {
            Ok(tokens) => tokens,
            Err(problem) => return self.problems.skip(line, problem).map(|()| None),
        };
        let [mut links, mut gold]: [LinkLine; 2] = Default::default();
        if has_gold {
            self.records[0].parse_one_column(0, &mut links)?;
            self.choice.convention.parse(&self.records[1], 0, &mut gold)?;
        } else {
            self.records[0].parse_predicted(0, &mut links)?;
        }
        for (file, parsed) in [&links, &gold].into_iter().enumerate() {
            let lengths = tokens.each_ref().map(Vec::len);
            check_fit(parsed, lengths, file == 1, || self.records[file].place(0))?;
        }
        let gold = has_gold.then_some(&gold);
        let score = gold.map(|gold| {
            self.suspicion.observe(line, &links.columns[0], gold);
            Scorer::default().score_line(&links.columns[0], gold)
        });
        Ok(Some(Picture { line, tokens, marks: marks(&links, gold), score }))
    }
}

/// The `limit` pairs with the highest AER, worst first, and whether there were more.
pub fn worst(pictures: &mut Pictures, limit: usize) -> Result<(Vec<Picture>, bool)> {
    let (mut worst, mut seen) = (Vec::new(), 0);
    let trim = |worst: &mut Vec<Picture>| {
        worst.sort_by(|a, b| {
            let [a, b] = [a, b].map(|picture| picture.score.unwrap_or_default());
            b.aer().total_cmp(&a.aer()).then(b.errors().cmp(&a.errors()))
        });
        worst.truncate(limit);
    };
    while let Some(picture) = pictures.next()? {
        worst.push(picture);
        seen += 1;
        if worst.len() / 2 > limit {
            trim(&mut worst);
        }
    }
    trim(&mut worst);
    Ok((worst, seen > limit))
}
