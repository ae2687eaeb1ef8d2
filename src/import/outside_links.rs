//! Reads another aligner's links beside a corpus, and checks that they belong to it.

use std::{borrow::Cow, collections::BTreeSet};

use crate::{
    advice::warn,
    error::{Result, bail},
    links::{
        Link, Partner,
        fit::check_fit,
        giza,
        gold::Convention,
        line::LinkLine,
        reader::{Format, LinkReader, Records},
    },
    sides::{ByDirection, BySide, Direction, Oriented, Side},
    store::{corpus::Corpus, spool::Spool, state::State},
    text::{selection::score_cell, split::Split},
};

/// Puts the links of both directions into `state`, from one file, or a forward and a reverse one.
pub fn import(state: &mut State, readers: Vec<LinkReader>, convention: Convention) -> Result<()> {
    let corpus = &state.corpus;
    let two_files = readers.len() > 1;
    let parse = if two_files { Records::parse_one_direction } else { Records::parse_predicted };
    let open = |(reader, direction)| OutsideLinks {
        parse,
        convention: Some(convention),
        direction: two_files.then_some(direction),
        ..OutsideLinks::new(reader)
    };
    let mut files: Vec<_> = readers.into_iter().zip(Direction::BOTH).map(open).collect();
    let mut spools: ByDirection<Spool<Partner>> = Default::default();
    let mut partners = Vec::new();
    let mut warned = false;
    for pair in 0..corpus.len() {
        files.iter_mut().try_for_each(|file| file.read(corpus, pair).map(drop))?;
        for (index, direction) in Direction::BOTH.into_iter().enumerate() {
            let file = &files[index.min(files.len() - 1)];
            let own_column = file.line.has_two_columns && !two_files;
            let links = &file.line.columns[if own_column { index } else { 0 }];
            let lengths = corpus.lengths(pair);
            let kept_all =
                to_partners(&between_words(corpus, pair, links), direction, lengths, &mut partners);
            if !kept_all && (own_column || two_files) && !std::mem::replace(&mut warned, true) {
                warn!(
                    "{}: a {} token has several {} links, and only its first is kept; \
                     the forward links must come first",
                    file.records.place(0),
                    direction.generated().name(),
                    direction.name()
                );
            }
            spools[direction].extend(&partners)?;
        }
    }
    files.iter_mut().try_for_each(|file| file.check_length(corpus))?;
    for (direction, mut spool) in Direction::BOTH.into_iter().zip(spools) {
        state.set_links(direction, spool.snapshot()?);
    }
    Ok(())
}

/// How many tokens the printed links of `pair` count on each side.
pub fn token_counts(corpus: &Corpus, pair: usize) -> BySide<usize> {
    match corpus.tokenising.pieces {
        Some(_) => corpus.tokens(pair).sides.each_ref().map(Vec::len),
        None => corpus.lengths(pair),
    }
}

/// Turns links between tokens into links between words. Words are linked if any of their pieces are.
pub fn between_words<'a>(corpus: &Corpus, pair: usize, links: &'a [Link]) -> Cow<'a, [Link]> {
    let Some(pieces) = corpus.tokenising.pieces.and_then(|_| corpus.tokens(pair).pieces) else {
        return links.into();
    };
    let words = |side: Side, piece: u32| {
        let first = pieces[side].partition_point(|word| word.end <= piece);
        first as u32..pieces[side].partition_point(|word| word.start <= piece) as u32
    };
    let mut between = Vec::new();
    for link in BTreeSet::from_iter(links) {
        for source in words(Side::Source, link.source) {
            between.extend(words(Side::Target, link.target).map(|target| Link { source, target }));
        }
    }
    between.sort_unstable();
    between.dedup();
    between.into()
}

/// Gives each generated token the lowest position that it is linked to. True if none had two.
fn to_partners(
    links: &[Link],
    direction: Direction,
    lengths: BySide<usize>,
    partners: &mut Vec<Partner>,
) -> bool {
    partners.clear();
    partners.resize(lengths[direction.generated()], 0);
    let mut kept_all = true;
    for link in links {
        let Oriented { given, generated } = direction.orient(link.positions());
        let kept = &mut partners[generated as usize];
        let partner = given as Partner + 1;
        kept_all &= *kept == 0 || *kept == partner;
        *kept = if *kept == 0 { partner } else { partner.min(*kept) };
    }
    kept_all
}

/// A file with a record for each line of a corpus, skipped lines included.
pub struct OutsideLinks {
    reader: LinkReader,
    parse: fn(&Records, usize, &mut LinkLine) -> Result<()>,
    /// `None` if the user cannot state one.
    convention: Option<Convention>,
    /// For A3, which does not say; `None` until a pair has shown it.
    direction: Option<Direction>,
    records: Records,
    line: LinkLine,
}

impl OutsideLinks {
    /// For a file with one column of links.
    pub fn new(reader: LinkReader) -> Self {
        let (convention, direction, records, line) = Default::default();
        Self { reader, parse: Records::parse_one_column, convention, direction, records, line }
    }

    /// Says how the links are written.
    pub fn with_convention(self, convention: Convention) -> Self {
        Self { convention: Some(convention), ..self }
    }

    /// What was read last.
    pub fn line(&self) -> &LinkLine {
        &self.line
    }

    /// Its score, if it has one as `bayalign --scores` prints it.
    pub fn score(&self) -> Option<f32> {
        let score = str::from_utf8(score_cell(self.records.text(0))).ok()?.parse().ok();
        score.filter(|score| (0.0..=1.0).contains(score))
    }

    /// The first column of links of `pair`, all within its sentences. Pairs are read in order.
    pub fn read(&mut self, corpus: &Corpus, pair: usize) -> Result<&[Link]> {
        let line = (pair + corpus.skipped_before(pair)) as u64;
        while self.reader.records_read() <= line {
            if !self.reader.read_one(&mut self.records)? {
                self.check_length(corpus)?;
            }
        }
        (self.parse)(&self.records, 0, &mut self.line)?;
        if self.records.format() != Format::Giza {
            self.convention.unwrap_or_default().undo(&self.records, 0, &mut self.line)?;
        } else {
            self.direction = self.direction.or_else(|| self.giza_direction(corpus, pair));
            if self.direction == Some(Direction::Reverse) {
                self.line.swap();
            }
        }
        let lengths = token_counts(corpus, pair);
        let place = || self.records.place(0);
        if let Err(misfit) = check_fit(&self.line, lengths, self.convention.is_some(), place) {
            // A lost line is the likelier cause, if there is one.
            return self.check_length(corpus).and(Err(misfit));
        }
        Ok(&self.line.columns[0])
    }

    /// Reads to the end, which must be the corpus's.
    pub fn check_length(&mut self, corpus: &Corpus) -> Result<()> {
        if !self.reader.ends_after(corpus.lines() as u64)? {
            bail!(
                "{} but the corpus has {}; each line needs one line of links, which is empty if the pair has none",
                self.reader.describe_length()?,
                corpus.lines()
            );
        }
        Ok(())
    }

    /// The direction of an A3 record, if its lengths or its words fit only one.
    fn giza_direction(&self, corpus: &Corpus, pair: usize) -> Option<Direction> {
        let generated = Split::Ascii.tokens(giza::sentences(self.records.text(0)).0);
        let generated =
            Vec::from_iter(generated.iter().map(|token| corpus.tokenising.normalise(token)));
        let tokens = corpus.tokens(pair).sides;
        let [forward, reverse] = Direction::BOTH.map(|direction| {
            let side = &tokens[direction.generated()];
            let same = side
                .iter()
                .zip(&generated)
                .filter(|(token, other)| corpus.tokenising.normalise(token) == **other);
            (side.len() == generated.len(), same.count())
        });
        (forward != reverse).then_some(Direction::BOTH[usize::from(reverse > forward)])
    }
}
