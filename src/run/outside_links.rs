//! Puts another aligner's links into a state, for a sampler to start from.

use crate::{
    error::{Result, bail},
    links::{
        Direction, Link, Partner,
        fit::misfit,
        giza,
        gold::Convention,
        line::LinkLine,
        reader::{Format, LinkReader, Records},
    },
    store::{corpus::Corpus, spool::Spool, state::State},
    text::tokens::Split,
};

/// Reads the links of both directions from one file, or from a forward and a reverse file.
pub fn import(state: &mut State, readers: Vec<LinkReader>, convention: Convention) -> Result<()> {
    let (corpus, two_files) = (&state.corpus, readers.len() > 1);
    let open = |(reader, direction)| File {
        reader,
        convention,
        direction: two_files.then_some(direction),
        records: Records::default(),
        line: LinkLine::default(),
    };
    let mut files: Vec<File> = readers.into_iter().zip(Direction::BOTH).map(open).collect();
    let mut spools: [Spool<Partner>; 2] = Default::default();
    let (mut partners, mut lines_read, mut warned) = (Vec::new(), 0, false);
    for pair in 0..corpus.len() {
        let (line, lengths) =
            (pair + corpus.skipped_before(pair), corpus.pair(pair).map(<[_]>::len));
        for file in &mut files {
            // The links of skipped lines are dropped.
            (lines_read..=line).try_for_each(|_| file.advance(corpus))?;
            file.parse(corpus, pair, two_files)?;
        }
        lines_read = line + 1;
        for (index, direction) in Direction::BOTH.into_iter().enumerate() {
            let file = &files[index.min(files.len() - 1)];
            let own_column = file.line.has_two_columns && !two_files;
            let links = &file.line.columns[if own_column { index } else { 0 }];
            let kept_all = to_partners(links, direction, lengths, &mut partners);
            if !kept_all && (own_column || two_files) && !std::mem::replace(&mut warned, true) {
                log::warn!(
                    "{}: a {} token has several {} links, and only its first is kept; \
                     the forward links must come first",
                    file.records.place(0),
                    direction.orient(["source", "target"])[1],
                    direction.name()
                );
            }
            spools[index].extend(&partners)?;
        }
    }
    files.iter_mut().try_for_each(|file| file.check_length(corpus))?;
    for (direction, mut spool) in Direction::BOTH.into_iter().zip(spools) {
        state.set_links(direction, spool.snapshot()?);
    }
    Ok(())
}

/// Gives each generated token the lowest position that it is linked to. True if none had two.
fn to_partners(
    links: &[Link],
    direction: Direction,
    lengths: [usize; 2],
    partners: &mut Vec<Partner>,
) -> bool {
    partners.clear();
    partners.resize(direction.orient(lengths)[1], 0);
    let mut kept_all = true;
    for link in links {
        let [given, generated] = direction.orient([link.source, link.target]);
        let (kept, partner) = (&mut partners[generated as usize], given as Partner + 1);
        kept_all &= *kept == 0 || *kept == partner;
        *kept = if *kept == 0 { partner } else { partner.min(*kept) };
    }
    kept_all
}

struct File {
    reader: LinkReader,
    convention: Convention,
    /// For A3, which does not say; `None` until a pair has shown it.
    direction: Option<Direction>,
    records: Records,
    line: LinkLine,
}

impl File {
    fn advance(&mut self, corpus: &Corpus) -> Result<()> {
        if self.reader.read_one(&mut self.records)? { Ok(()) } else { self.check_length(corpus) }
    }

    fn check_length(&mut self, corpus: &Corpus) -> Result<()> {
        if self.reader.count_all()? != corpus.lines() as u64 {
            bail!(
                "{} but the corpus has {}; --links needs links for every line, \
                 with an empty line for a pair that has none",
                self.reader.describe_length()?,
                corpus.lines()
            );
        }
        Ok(())
    }

    fn parse(&mut self, corpus: &Corpus, pair: usize, two_files: bool) -> Result<()> {
        if two_files {
            self.records.parse_one_direction(0, &mut self.line)?;
        } else {
            self.records.parse_predicted(0, &mut self.line)?;
        }
        if self.records.format() != Format::Giza {
            self.convention.undo(&self.records, 0, &mut self.line)?;
        } else {
            self.direction = self.direction.or_else(|| self.giza_direction(corpus, pair));
            if self.direction == Some(Direction::Reverse) {
                self.line.swap();
            }
        }
        if let Some(fault) = misfit(&self.line, corpus.pair(pair).map(<[_]>::len), true) {
            // A lost line is the likelier cause, if there is one.
            self.check_length(corpus)?;
            bail!("{}: {fault}", self.records.place(0));
        }
        Ok(())
    }

    /// The direction of an A3 record, if its lengths or its words fit only one.
    fn giza_direction(&self, corpus: &Corpus, pair: usize) -> Option<Direction> {
        let generated = Split::Ascii.tokens(giza::sentences(self.records.text(0)).0);
        let [forward, reverse] = Direction::BOTH.map(|direction| {
            let side = corpus.oriented(direction)[1];
            let words = side.sentence(pair).iter().map(|&id| side.vocabulary.words.get(id));
            let same =
                |&(word, token): &(&[u8], &&[u8])| word == &*corpus.tokenising.normalise(token);
            (
                side.sentence(pair).len() == generated.len(),
                words.zip(&generated).filter(same).count(),
            )
        });
        (forward != reverse).then_some(Direction::BOTH[usize::from(reverse > forward)])
    }
}
