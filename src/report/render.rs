//! What `decode` prints for one line, in each of its formats.

use std::io::Write;

use crate::{
    error::{Result, bail, bail_usage},
    links::{Direction, Link, Partner, write_links},
    model::decoding::{Decoded, Wanted},
    store::corpus::Corpus,
};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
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
            bail_usage!("an A3 file holds one direction; add --forward or --reverse");
        }
        if self.format == Format::Giza && self.scores {
            bail_usage!("--format giza has no column for --scores");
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
            wanted.cells_above = Some(wanted.cells_above.unwrap_or(1.0).min(4e-5));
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

impl<'a> Renderer<'a> {
    pub fn new(corpus: &'a Corpus, layout: Layout) -> Self {
        Self { corpus, layout, links: Vec::new() }
    }

    pub fn pair(&mut self, pair: usize, line: u64, decoded: &mut Decoded, out: &mut Vec<u8>) {
        let tokens = || self.corpus.sides.each_ref().map(|side| side.spelt(pair).collect());
        let lengths = self.corpus.pair(pair).map(<[u32]>::len);
        match self.layout.format {
            Format::Pharaoh => self.pharaoh(lengths, decoded, out),
            Format::Giza => self.giza(tokens(), line, decoded, out),
            Format::Jsonl => self.jsonl(tokens(), line, decoded, out),
        }
    }

    /// A line that holds no pair: no tokens, no links, and a score of 0.
    pub fn skipped_line(&mut self, line: u64, out: &mut Vec<u8>) {
        let nothing = &mut Decoded::default();
        match self.layout.format {
            Format::Pharaoh if !self.layout.scores => out.push(b'\n'),
            Format::Pharaoh => self.pharaoh([0, 0], nothing, out),
            Format::Giza => self.giza(Default::default(), line, nothing, out),
            Format::Jsonl => self.jsonl(Default::default(), line, nothing, out),
        }
    }

    fn select(&mut self, column: Option<Direction>, lengths: [usize; 2], decoded: &mut Decoded) {
        if let Some(direction) = column {
            direction.to_links(&decoded.partners[direction as usize], &mut self.links);
        } else if let Selection::Joint { threshold } = self.layout.selection {
            decoded.joint_links(lengths, threshold, &mut self.links);
        }
    }

    fn pharaoh(&mut self, lengths: [usize; 2], decoded: &mut Decoded, out: &mut Vec<u8>) {
        for (index, &column) in self.layout.columns().iter().enumerate() {
            if index > 0 {
                out.push(b'\t');
            }
            self.select(column, lengths, decoded);
            write_links(&self.links, out);
        }
        if self.layout.scores {
            let _ = write!(out, "\t{:.4}", decoded.score);
        }
        out.push(b'\n');
    }

    fn giza(&self, tokens: [Vec<&[u8]>; 2], line: u64, decoded: &Decoded, out: &mut Vec<u8>) {
        let Selection::Only(direction) = self.layout.selection else { return };
        let [given, generated] = direction.orient(tokens);
        let _ = writeln!(
            out,
            "# Sentence pair ({line}) source length {} target length {} alignment score : 1",
            given.len(),
            generated.len()
        );
        for token in generated {
            out.extend_from_slice(token);
            out.push(b' ');
        }
        out.push(b'\n');
        let mut links: Vec<(Partner, usize)> =
            decoded.partners[direction as usize].iter().copied().zip(1..).collect();
        links.sort_unstable();
        let mut links = links.iter().peekable();
        for (partner, token) in (0..).zip([&b"NULL"[..]].into_iter().chain(given)) {
            out.extend_from_slice(token);
            out.extend_from_slice(b" ({ ");
            while let Some((_, position)) = links.next_if(|link| link.0 == partner) {
                let _ = write!(out, "{position} ");
            }
            out.extend_from_slice(b"}) ");
        }
        out.push(b'\n');
    }

    fn jsonl(
        &mut self,
        tokens: [Vec<&[u8]>; 2],
        line: u64,
        decoded: &mut Decoded,
        out: &mut Vec<u8>,
    ) {
        let _ = write!(out, "{{\"line\":{line}");
        for (name, tokens) in ["source", "target"].iter().zip(&tokens) {
            let tokens: Vec<_> =
                tokens.iter().map(|token| String::from_utf8_lossy(token)).collect();
            let _ = write!(out, ",\"{name}\":");
            let _ = serde_json::to_writer(&mut *out, &tokens);
        }
        for &column in self.layout.columns() {
            self.select(column, tokens.each_ref().map(Vec::len), decoded);
            let both = self.layout.selection == Selection::Directions;
            let prefix =
                column.filter(|_| both).map_or(String::new(), |it| format!("{}_", it.name()));
            let probability = |&link: &Link| {
                let probability = decoded.cell(link).map_or(0.0, |cell| match column {
                    Some(direction) => cell.probabilities[direction as usize],
                    None => cell.joint_probability(),
                });
                format!("{:.4}", probability.min(1.0))
            };
            let links = self.links.iter().map(|link| format!("[{},{}]", link.source, link.target));
            let _ = write!(
                out,
                ",\"{prefix}links\":[{}],\"{prefix}probabilities\":[{}]",
                Vec::from_iter(links).join(","),
                Vec::from_iter(self.links.iter().map(probability)).join(",")
            );
        }
        if self.layout.scores {
            let _ = write!(out, ",\"score\":{:.4}", decoded.score);
        }
        out.extend_from_slice(b"}\n");
    }
}
