//! What `project-spans` and `project-tags` share: each prints every line of a corpus again, with
//! what it has carried across. The links may come from a file or from a decoder.

use super::projector::{Linking, ProbableLink};
use crate::{
    advice::{note, warn},
    error::Result,
    links::linked_text::{CheckedLine, LinkedText},
    sides::BySide,
    store::output::Output,
    text::{
        batch::Original,
        problems::{Problem, Problems},
    },
};

/// The key that a JSON record gains.
pub const PROJECTED: &str = "projected";

/// Gives a line's tokens and links, when it is shown the line's text without markup. A job calls
/// it only if the line has something to project.
pub type LinkingOf<'a> = &'a mut dyn FnMut(BySide<&[u8]>) -> Linking;

pub trait Job: Sync {
    /// Fails, before any work, at a line that shows that the file is of no use to the job.
    fn check(&self, _line: Original, _problems: &Problems) -> Result<()> {
        Ok(())
    }

    /// Adds the output for a line, without its ending.
    fn write(&self, line: Original, linking: LinkingOf, out: &mut Written);

    /// Says what the user should know of the whole corpus.
    fn finish(&self, tally: &Tally, problems: &Problems) -> Result<()>;
}

/// What a job has made of a run of lines.
#[derive(Default)]
pub struct Written {
    pub text: Vec<u8>,
    /// Each with the line that it is on.
    pub problems: Vec<(u64, Problem)>,
    pub tally: Tally,
}

#[derive(Clone, Copy, Default)]
pub struct Tally {
    /// The JSON records, and those that have spans, even if only an empty list of them.
    pub records: u64,
    pub annotated: u64,
    pub first_tagged_target: Option<u64>,
    spans: u64,
    lost: u64,
    first_loss: Option<u64>,
}

impl Tally {
    /// Counts a span on this `line`.
    pub fn count(&mut self, line: u64, is_projected: bool) {
        self.spans += 1;
        if !is_projected {
            self.lost += 1;
            self.first_loss.get_or_insert(line);
        }
    }

    pub fn add(&mut self, later: Self) {
        self.records += later.records;
        self.annotated += later.annotated;
        self.first_tagged_target = self.first_tagged_target.or(later.first_tagged_target);
        self.spans += later.spans;
        self.lost += later.lost;
        self.first_loss = self.first_loss.or(later.first_loss);
    }

    /// Notes how many of the `things` were not projected, and what their `fate` was.
    pub fn note_losses(&self, things: &str, fate: &str, place: impl FnOnce(u64) -> String) {
        let Self { spans, lost, .. } = self;
        if let Some(place) = self.first_loss.map(place) {
            note!(
                "{lost} of {spans} {things} have no linked words in the target, and {fate}; the first is in {place}"
            );
        }
    }
}

/// A job on one corpus. It is handed the results of the lines in their order.
pub struct JobRun<'a> {
    pub job: &'a dyn Job,
    problems: Problems,
    tally: Tally,
}

impl<'a> JobRun<'a> {
    /// `problems` is a fresh record of the corpus's bad lines.
    pub fn new(job: &'a dyn Job, problems: Problems) -> Self {
        Self {
            job,
            problems: problems.with_outcome("null is printed for it"),
            tally: Tally::default(),
        }
    }

    pub fn check(&self, line: Original) -> Result<()> {
        self.job.check(line, &self.problems)
    }

    /// Reports what was found in some lines, and returns their text.
    pub fn take(&mut self, written: Written) -> Result<Vec<u8>> {
        self.tally.add(written.tally);
        for (line, problem) in written.problems {
            self.problems.skip(line, problem)?;
        }
        Ok(written.text)
    }

    pub fn finish(&self) -> Result<()> {
        if let Some(faults) = self.problems.total_if_some_are_unnamed() {
            warn!("{}: in total, {faults} spans could not be read", self.problems.name());
        }
        self.job.finish(&self.tally, &self.problems)
    }
}

/// Runs a job with the links of a file.
pub fn run_on_links(mut text: LinkedText, mut run: JobRun, output: &mut Output) -> Result<()> {
    while let Some(line) = text.next_checked()? {
        run.check(line.original)?;
        let mut written = Written::default();
        run.job.write(line.original, &mut |_| linking_of(&line), &mut written);
        written.text.push(b'\n');
        output.write(&run.take(written)?)?;
    }
    text.finish()?;
    run.finish()
}

/// It is empty if the line is no pair.
pub fn linking_of(line: &CheckedLine) -> Linking {
    line.pair.as_ref().map_or_else(Linking::default, |pair| Linking {
        tokens: pair.tokens.clone(),
        links: ProbableLink::from_plain(&pair.links.columns[0], &pair.links.probabilities),
    })
}
