//! Reads a corpus, its links and its gold links in step, and gives a picture of each pair.

use std::{cmp::Ordering, collections::BTreeMap, ops::RangeInclusive};

use crate::{
    advice::Advice,
    error::{Result, bail},
    links::{
        fit::check_fit,
        gold::Convention,
        line::LinkLine,
        linked_text::{LinkedLine, LinkedText},
        picture::{Picture, doubt, marks},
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
    /// The gold lines so far that have links, by their numbers, counted from 0 and source first.
    gold_lines: BTreeMap<u64, String>,
}

impl Pictures {
    pub fn new(text: LinkedText, gold: Option<LinkReader>, choice: Choice) -> Self {
        Self {
            choice,
            text,
            gold,
            record: Records::default(),
            suspicion: Suspicion::default(),
            gold_lines: BTreeMap::new(),
        }
    }

    pub fn next(&mut self) -> Result<Option<Picture>> {
        let last = self.choice.lines.iter().map(|lines| *lines.end()).max();
        while last.is_none_or(|last| self.text.lines_read() < last) {
            let gold = self.read_gold()?;
            if self.choice.only_with_gold && gold.is_none() {
                break;
            }
            // An empty line is a pair that is not annotated.
            let gold = gold.filter(|gold| gold.links().next().is_some());
            if !self.text.advance()? {
                return self.check_lengths().map(|()| None);
            }
            let wanted =
                self.choice.lines.iter().any(|range| range.contains(&self.text.lines_read()));
            if (wanted || last.is_none())
                && (gold.is_some() || !self.choice.only_with_gold)
                && let Some(picture) = self.picture(gold.as_ref())?
            {
                return Ok(Some(picture));
            }
        }
        Ok(None)
    }

    /// `None` at the end of the gold file, or if there is none.
    fn read_gold(&mut self) -> Result<Option<LinkLine>> {
        let Some(reader) = &mut self.gold else { return Ok(None) };
        if !reader.read_one(&mut self.record)? {
            return Ok(None);
        }
        let mut gold = LinkLine::default();
        self.choice.convention.parse(&self.record, 0, &mut gold)?;
        let sure = gold.columns[0].iter().map(|link| link.to_string());
        let possible = gold.possible.iter().map(|link| format!("{}?{}", link.source, link.target));
        let written = Vec::from_iter(sure.chain(possible)).join(" ");
        self.gold_lines.extend((!written.is_empty()).then(|| (reader.records_read(), written)));
        Ok(Some(gold))
    }

    /// All the lines of the gold file that have links, even those of pairs that were not drawn.
    pub fn whole_gold(&mut self) -> Result<BTreeMap<u64, String>> {
        while self.read_gold()?.is_some() {}
        Ok(std::mem::take(&mut self.gold_lines))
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
    fn picture(&mut self, gold: Option<&LinkLine>) -> Result<Option<Picture>> {
        let LinkedLine { number: line, tokens: Some(tokens), links: Some(record), .. } =
            self.text.line()?
        else {
            return Ok(None);
        };
        let mut links = LinkLine::default();
        if gold.is_some() {
            record.parse_one_column(0, &mut links)?;
        } else {
            record.parse_predicted(0, &mut links)?;
        }
        let lengths = tokens.each_ref().map(Vec::len);
        check_fit(&links, lengths, false, || record.place(0))?;
        gold.map_or(Ok(()), |gold| check_fit(gold, lengths, true, || self.record.place(0)))?;
        let tokens =
            tokens.map(|side| side.iter().map(|token| printable(token, TOKEN_LETTERS)).collect());
        // A pair that has been corrected has nothing to gain.
        let doubt = if gold.is_some() { 0.0 } else { doubt(&links, lengths) };
        let score = gold.map(|gold| {
            self.suspicion.observe(line, &links.columns[0], gold);
            Scorer::default().score_line(&links.columns[0], gold)
        });
        Ok(Some(Picture { line, tokens, marks: marks(&links, gold), score, doubt }))
    }
}

pub type Order = fn(&Picture, &Picture) -> Ordering;

pub fn worst_first(one: &Picture, other: &Picture) -> Ordering {
    let [one, other] = [one, other].map(|picture| picture.score.unwrap_or_default());
    other.aer().total_cmp(&one.aer()).then(other.errors().cmp(&one.errors()))
}

/// The repeats of a pair come together.
pub fn least_sure_first(one: &Picture, other: &Picture) -> Ordering {
    other.doubt.total_cmp(&one.doubt).then_with(|| one.tokens.cmp(&other.tokens))
}

/// The first `limit` pairs in this `order`, and whether there were more. Of the repeats of a pair
/// that is in doubt, only the first is taken, since correcting the others would teach nothing.
pub fn first_in_order(
    pictures: &mut Pictures,
    order: Order,
    limit: usize,
) -> Result<(Vec<Picture>, bool)> {
    let mut first = Vec::new();
    let mut has_more = false;
    let mut trim = |first: &mut Vec<Picture>| {
        first.sort_by(order);
        first.dedup_by(|later, earlier| later.doubt > 0.0 && later.tokens == earlier.tokens);
        has_more |= first.len() > limit;
        first.truncate(limit);
    };
    while let Some(picture) = pictures.next()? {
        first.push(picture);
        if first.len() / 2 > limit {
            trim(&mut first);
        }
    }
    trim(&mut first);
    Ok((first, has_more))
}
