//! Reads a corpus, its links and its gold links in step, and gives a picture of each pair.

use std::ops::RangeInclusive;

use crate::{
    advice::Advice,
    error::{Result, bail},
    links::{
        fit::check_fit,
        gold::Convention,
        line::LinkLine,
        linked_text::{LinkedLine, LinkedText},
        picture::{Picture, marks},
        reader::{LinkReader, Records},
        score::Scorer,
        suspicion::Suspicion,
    },
    text::problems::printable,
};

/// Longer tokens are cut short, so that one address does not push a grid off the screen.
const TOKEN_LETTERS: usize = 48;

/// Which pairs to draw, and how the gold links are written.
pub struct Choice {
    /// Line numbers; none means all.
    pub lines: Vec<RangeInclusive<u64>>,
    /// Whether to stop where the gold links end.
    pub only_with_gold: bool,
    pub convention: Convention,
}

pub struct Pictures {
    choice: Choice,
    text: LinkedText,
    /// It may cover only the first lines.
    gold: Option<LinkReader>,
    /// The current line's gold links.
    record: Records,
    suspicion: Suspicion,
}

impl Pictures {
    pub fn new(text: LinkedText, gold: Option<LinkReader>, choice: Choice) -> Self {
        Self { choice, text, gold, record: Records::default(), suspicion: Suspicion::default() }
    }

    pub fn next(&mut self) -> Result<Option<Picture>> {
        let last = self.choice.lines.iter().map(|lines| *lines.end()).max();
        while last.is_none_or(|last| self.text.lines_read() < last) {
            let has_gold =
                self.gold.as_mut().map_or(Ok(false), |reader| reader.read_one(&mut self.record))?;
            if self.choice.only_with_gold && !has_gold {
                break;
            }
            if !self.text.advance()? {
                return self.check_lengths().map(|()| None);
            }
            let wanted =
                self.choice.lines.iter().any(|range| range.contains(&self.text.lines_read()));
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
            self.suspicion.warn_about_gold(
                self.text.links_name(),
                gold.name(),
                self.choice.convention,
            );
        }
        self.text.finish()
    }

    /// Reads every file to its end.
    fn check_lengths(&mut self) -> Result<()> {
        if let Some(lengths) = self.text.unequal_lengths()? {
            bail!(advice: Advice::ChooseLines, "{lengths}");
        }
        let lines = self.text.lines_read();
        if let Some(gold) = &mut self.gold
            && gold.count_all()? > lines
            && !gold.ends_after(lines)?
        {
            bail!("{} but the corpus has only {lines}", gold.describe_length()?);
        }
        if self.choice.lines.iter().any(|chosen| *chosen.start() > lines) {
            bail!("the chosen lines go past the corpus, which has {lines} lines");
        }
        Ok(())
    }

    /// `None` if the current line is no pair.
    fn picture(&mut self, has_gold: bool) -> Result<Option<Picture>> {
        let LinkedLine { number: line, tokens: Some(tokens), links: Some(record), .. } =
            self.text.line()?
        else {
            return Ok(None);
        };
        let [mut links, mut gold]: [LinkLine; 2] = Default::default();
        if has_gold {
            record.parse_one_column(0, &mut links)?;
            self.choice.convention.parse(&self.record, 0, &mut gold)?;
        } else {
            record.parse_predicted(0, &mut links)?;
        }
        let lengths = tokens.each_ref().map(Vec::len);
        check_fit(&links, lengths, false, || record.place(0))?;
        check_fit(&gold, lengths, true, || self.record.place(0))?;
        let tokens =
            tokens.map(|side| side.iter().map(|token| printable(token, TOKEN_LETTERS)).collect());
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
    let mut worst = Vec::new();
    let mut seen = 0;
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
