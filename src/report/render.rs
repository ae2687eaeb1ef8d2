//! What `decode` prints for one line, in each of its formats.

use std::io::{self, Write};

use serde::{Serialize, Serializer, ser::SerializeMap};
use strum::{EnumMessage, EnumString, IntoStaticStr, VariantArray};

use crate::{
    advice::Advice,
    error::{Result, bail, bail_usage},
    links::{Link, write_links},
    model::{
        decoding::{Decoded, Wanted},
        score::{Reason, ScoreParts},
    },
    sides::{BySide, Direction, Oriented, Side},
    store::{corpus::Corpus, pair_tokens::PairTokens},
    text::raw::without_spaces,
};

#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, EnumMessage, EnumString, IntoStaticStr, VariantArray,
)]
#[strum(serialize_all = "kebab-case")]
pub enum Format {
    /// `0-0 1-2`: source-target, counted from 0
    #[default]
    Pharaoh,
    /// GIZA++'s A3 format, three lines a pair, for one direction
    Giza,
    /// One JSON object a line, with tokens, links and their probabilities
    Jsonl,
}

/// Which links are printed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Selection {
    /// Every direction that the model has.
    Directions,
    Only(Direction),
    Joint {
        /// `None` is the model's own.
        threshold: Option<f32>,
    },
}

#[derive(Clone, Copy, Debug)]
pub struct Layout {
    pub selection: Selection,
    pub format: Format,
    pub scores: bool,
}

impl Layout {
    /// Narrows the layout to a model with links in `directions`, or says what is missing.
    pub fn fit(mut self, directions: &[Direction]) -> Result<Self> {
        match (self.selection, directions) {
            (Selection::Directions, &[only]) => self.selection = Selection::Only(only),
            (Selection::Only(asked), &[only]) if asked != only => {
                bail!("only the {} direction was trained, not the {}", only.name(), asked.name())
            }
            (Selection::Joint { .. }, &[only]) => {
                bail!(
                    "joint links need both directions, and only the {} one was trained",
                    only.name()
                )
            }
            _ => {}
        }
        if self.format == Format::Giza && !matches!(self.selection, Selection::Only(_)) {
            bail_usage!(advice: Advice::ChooseDirection, "an A3 file holds one direction");
        }
        if self.format == Format::Giza && self.scores {
            bail_usage!("an A3 file has no column for scores");
        }
        Ok(self)
    }

    pub fn wanted(self) -> Wanted {
        let mut wanted = match self.selection {
            Selection::Joint { threshold } => Wanted::for_joint_links(threshold),
            _ => Wanted { partners: true, ..Wanted::default() },
        };
        if self.format == Format::Jsonl {
            // Anything less is printed as 0.
            wanted = wanted.with_cells_above(4e-5);
        }
        Wanted { score: self.scores, ..wanted }
    }

    /// The sets of links on a line: a direction each, or `None` for the joint set.
    fn columns(self) -> &'static [Option<Direction>] {
        match self.selection {
            Selection::Directions => &[Some(Direction::Forward), Some(Direction::Reverse)],
            Selection::Only(Direction::Forward) => &[Some(Direction::Forward)],
            Selection::Only(Direction::Reverse) => &[Some(Direction::Reverse)],
            Selection::Joint { .. } => &[None],
        }
    }
}

/// One thread's printer. Writing to a `Vec` cannot fail, so results of `write!` are dropped.
pub struct Renderer<'a> {
    corpus: &'a Corpus,
    layout: Layout,
    links: Vec<Link>,
}

/// What is printed of one line.
struct Line<'a> {
    number: u64,
    /// In words.
    lengths: BySide<usize>,
    /// Empty where the format has no use for them.
    tokens: PairTokens<'a>,
}

impl<'a> Renderer<'a> {
    pub fn new(corpus: &'a Corpus, layout: Layout) -> Self {
        Self { corpus, layout, links: Vec::new() }
    }

    pub fn pair(&mut self, pair: usize, number: u64, decoded: &mut Decoded, out: &mut Vec<u8>) {
        let needs_tokens = self.layout.format != Format::Pharaoh || self.has_pieces();
        let tokens = if needs_tokens { self.corpus.tokens(pair) } else { PairTokens::default() };
        let lengths = self.corpus.lengths(pair);
        self.print(&Line { number, lengths, tokens }, decoded, out);
    }

    /// The links of the layout's first column, as they would be printed, and their probabilities.
    pub fn links(&mut self, pair: usize, decoded: &mut Decoded) -> Vec<(Link, f32)> {
        let tokens =
            if self.has_pieces() { self.corpus.tokens(pair) } else { PairTokens::default() };
        let line = Line { number: 0, lengths: self.corpus.lengths(pair), tokens };
        self.select_with_probabilities(self.layout.columns()[0], &line, decoded)
    }

    /// A line that holds no pair: no tokens, no links, and a score of 0.
    pub fn skipped_line(&mut self, number: u64, out: &mut Vec<u8>) {
        if self.layout.format == Format::Pharaoh && !self.layout.scores {
            return out.push(b'\n');
        }
        let line = Line { number, lengths: BySide::both(0), tokens: PairTokens::default() };
        self.print(&line, &mut Decoded::default(), out);
    }

    fn has_pieces(&self) -> bool {
        self.corpus.tokenising.pieces.is_some()
    }

    fn print(&mut self, line: &Line, decoded: &mut Decoded, out: &mut Vec<u8>) {
        match self.layout.format {
            Format::Pharaoh => self.pharaoh(line, decoded, out),
            Format::Giza => self.giza(line, decoded, out),
            Format::Jsonl => {
                let mut json = serde_json::Serializer::with_formatter(&mut *out, FourDecimals);
                let _ = self.json(line, decoded, &mut json);
            }
        }
        out.push(b'\n');
    }

    /// Sets `self.links` to a column's links between words.
    fn select_words(&mut self, column: Option<Direction>, line: &Line, decoded: &mut Decoded) {
        if let Some(direction) = column {
            direction.to_links(&decoded.partners[direction], &mut self.links);
        } else if let Selection::Joint { threshold } = self.layout.selection {
            decoded.joint_links(line.lengths, threshold, &mut self.links);
        }
    }

    /// Sets `self.links` to a column's links between tokens.
    fn select(&mut self, column: Option<Direction>, line: &Line, decoded: &mut Decoded) {
        self.select_words(column, line, decoded);
        if self.has_pieces() {
            let links = line.tokens.links(self.links.drain(..).map(|link| (link, 1.0)));
            self.links.extend(links.iter().map(|link| link.0));
        }
    }

    fn select_with_probabilities(
        &mut self,
        column: Option<Direction>,
        line: &Line,
        decoded: &mut Decoded,
    ) -> Vec<(Link, f32)> {
        self.select_words(column, line, decoded);
        line.tokens.links(self.links.iter().map(|&link| {
            let probability = match (column, self.layout.selection) {
                (Some(direction), _) => {
                    decoded.cell(link).map_or(0.0, |it| it.probabilities[direction])
                }
                (None, Selection::Joint { threshold }) => decoded.probability(link, threshold),
                (None, _) => 0.0,
            };
            (link, probability.min(1.0))
        }))
    }

    fn pharaoh(&mut self, line: &Line, decoded: &mut Decoded, out: &mut Vec<u8>) {
        for (index, &column) in self.layout.columns().iter().enumerate() {
            if index > 0 {
                out.push(b'\t');
            }
            self.select(column, line, decoded);
            write_links(&self.links, out);
        }
        if self.layout.scores {
            let _ = write!(out, "\t{:.4}", decoded.score);
        }
    }

    fn giza(&mut self, line: &Line, decoded: &mut Decoded, out: &mut Vec<u8>) {
        let Selection::Only(direction) = self.layout.selection else { return };
        let Oriented { given, generated } = direction.orient(line.tokens.sides.each_ref());
        let _ = writeln!(
            out,
            "# Sentence pair ({}) source length {} target length {} alignment score : 1",
            line.number,
            given.len(),
            generated.len()
        );
        for token in generated {
            out.extend_from_slice(&without_spaces(token));
            out.push(b' ');
        }
        out.push(b'\n');
        self.select(Some(direction), line, decoded);
        // Positions count from 1, and the given position 0 is NULL.
        let positions =
            |link: &Link| direction.orient(link.positions().map(|position| position + 1));
        let mut links = Vec::from_iter(self.links.iter().map(positions));
        let mut is_free = vec![true; generated.len()];
        links.iter().for_each(|link| is_free[link.generated as usize - 1] = false);
        links.extend(
            (1..).zip(is_free).filter_map(|(at, is_free)| is_free.then_some(Oriented::new(0, at))),
        );
        links.sort_unstable();
        let mut links = links.iter().peekable();
        for (partner, token) in (0..).zip([&&b"NULL"[..]].into_iter().chain(given)) {
            out.extend_from_slice(&without_spaces(token));
            out.extend_from_slice(b" ({ ");
            while let Some(link) = links.next_if(|link| link.given == partner) {
                let _ = write!(out, "{} ", link.generated);
            }
            out.extend_from_slice(b"}) ");
        }
    }

    fn json<S: Serializer>(
        &mut self,
        line: &Line,
        decoded: &mut Decoded,
        json: S,
    ) -> std::result::Result<S::Ok, S::Error> {
        let mut object = json.serialize_map(None)?;
        object.serialize_entry("line", &line.number)?;
        for (key, tokens) in ["source", "target"].iter().zip(&line.tokens.sides) {
            object.serialize_entry(
                key,
                &List(tokens.iter().map(|token| String::from_utf8_lossy(token))),
            )?;
        }
        if self.corpus.tokenising.raw {
            for (side, key) in Side::BOTH.into_iter().zip(["source_spans", "target_spans"]) {
                object.serialize_entry(key, &line.tokens.spans(side).unwrap_or_default())?;
            }
        }
        for &column in self.layout.columns() {
            let links = self.select_with_probabilities(column, line, decoded);
            let keys = match column.filter(|_| self.layout.selection == Selection::Directions) {
                None => ["links", "probabilities"],
                Some(Direction::Forward) => ["forward_links", "forward_probabilities"],
                Some(Direction::Reverse) => ["reverse_links", "reverse_probabilities"],
            };
            object.serialize_entry(
                keys[0],
                &List(links.iter().map(|(link, _)| [link.source, link.target])),
            )?;
            object.serialize_entry(keys[1], &List(links.iter().map(|link| link.1)))?;
        }
        if self.layout.scores {
            object.serialize_entry("score", &decoded.score)?;
            if let Some(parts) = decoded.score_parts {
                object.serialize_entry("score_parts", &Parts(parts))?;
            }
            let is_bad = line.tokens.sides.source.is_empty();
            let reason = decoded.score_parts.and_then(ScoreParts::reason);
            if let Some(reason) = reason.or(is_bad.then_some(Reason::BadLine)) {
                object.serialize_entry("reason", reason.name())?;
            }
        }
        object.end()
    }
}

/// An iterator's items as a JSON array.
struct List<I>(I);

impl<I: Iterator<Item: Serialize> + Clone> Serialize for List<I> {
    fn serialize<S: Serializer>(&self, json: S) -> std::result::Result<S::Ok, S::Error> {
        json.collect_seq(self.0.clone())
    }
}

/// The parts of a score as a JSON object, without those that the model does not give.
struct Parts(ScoreParts);

impl Serialize for Parts {
    fn serialize<S: Serializer>(&self, json: S) -> std::result::Result<S::Ok, S::Error> {
        json.collect_map(self.0.iter())
    }
}

/// Compact JSON in which every `f32` has four decimals.
struct FourDecimals;

impl serde_json::ser::Formatter for FourDecimals {
    fn write_f32<W: Write + ?Sized>(&mut self, out: &mut W, value: f32) -> io::Result<()> {
        write!(out, "{value:.4}")
    }
}
