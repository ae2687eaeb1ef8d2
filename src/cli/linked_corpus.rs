//! The arguments of the commands that take a corpus and its links, or else align it themselves.

use std::path::PathBuf;

use clap::Args;

use super::{
    aligning::Aligning,
    corpus_options::{CorpusSource, OnBatch, read_state},
    declared::{StrictnessFlags, WordFlags},
    linked_options::{ConventionOptions, LinkedTextOptions},
    options::OutputOption,
};
use crate::{
    annotate::job::{Job, JobRun, run_on_links},
    error::{Result, bail_usage},
    links::{gold::Convention, linked_text::LinkedText, reader::LinkReader},
    options::list::Options,
    progress::Show,
    run::project::ProjectionPrinter,
    store::state::State,
    text::{
        input,
        pairs::{CorpusText, PairReader},
        tokens::Tokenising,
    },
};

#[derive(Args, Debug)]
pub struct LinkedCorpusOptions {
    /// The sentence pairs. Leave it out if you pass -s and -t [default: standard input]
    #[arg(value_name = "CORPUS")]
    corpus: Option<PathBuf>,

    /// Existing links, from any aligner. Pass - for standard input [default: align the corpus,
    /// which is more accurate]
    #[arg(value_name = "LINKS", conflicts_with = "source")]
    links: Option<PathBuf>,

    #[command(flatten)]
    convention: ConventionOptions,

    #[command(flatten)]
    pub output: OutputOption,

    #[command(flatten)]
    text: LinkedTextOptions,

    #[command(flatten)]
    strictness: StrictnessFlags,

    #[command(flatten)]
    words: WordFlags,

    #[command(flatten)]
    pub aligning: Aligning,
}

/// A file of links, and how it is written.
pub struct Linked {
    pub reader: LinkReader,
    pub convention: Convention,
}

impl LinkedCorpusOptions {
    /// The corpus, and its links if they are given. A command that prints the lines again says
    /// whether they `have_markup`; for any other, the user does.
    pub fn locate(&self, have_markup: Option<bool>) -> Result<(LocatedCorpus<'_>, Option<Linked>)> {
        let mut operands = self.text.given_operands([&self.corpus, &self.links]);
        let text = self.text.locate(operands.next().unwrap_or("-".into()));
        if text.markup && have_markup == Some(false) {
            bail_usage!(
                "--markup cannot be used, because offsets refer to the original text; use `project-tags` for tags"
            );
        }
        let text = CorpusText {
            strict: self.strictness.options().is_strict(),
            markup: have_markup.unwrap_or(text.markup),
            ..text
        };
        let links = operands.next();
        input::refuse_shared_stdin(text.paths().into_iter().map(Some).chain([links.as_deref()]))?;
        let corpus = LocatedCorpus { text, options: self, keeps_originals: have_markup.is_some() };
        let convention = self.convention.convention();
        let Some(links) = links else {
            if convention != Convention::default() {
                bail_usage!("--one-based and --swap describe a file of LINKS, and none is given");
            }
            return Ok((corpus, None));
        };
        if let Some(flag) = self.aligning.first_given() {
            bail_usage!("{flag} says how to align, but LINKS is given; leave one of them out");
        }
        input::refuse_terminal(&links)?;
        Ok((corpus, Some(Linked { reader: LinkReader::open(&links)?, convention })))
    }

    /// Runs `job` on a corpus that `has_markup` or has none.
    pub fn project(&self, job: &dyn Job, has_markup: bool) -> Result<()> {
        let show = self.aligning.running.start()?;
        let (corpus, links) = self.locate(Some(has_markup))?;
        let run = JobRun::new(job, corpus.text.problems());
        let Some(Linked { reader, convention }) = links else {
            let printer = &mut ProjectionPrinter::new(run);
            return self.aligning.run(Options::new(), &corpus, printer, &self.output, show);
        };
        let mut output = self.output.create()?;
        let text =
            LinkedText::new(corpus.open()?, corpus.tokenising(Tokenising::default()), reader);
        run_on_links(text.with_convention(convention), run, &mut output)?;
        output.finish()
    }
}

pub struct LocatedCorpus<'a> {
    text: CorpusText,
    options: &'a LinkedCorpusOptions,
    keeps_originals: bool,
}

impl CorpusSource for LocatedCorpus<'_> {
    fn name(&self) -> String {
        self.text.name()
    }

    fn tokenising(&self, defaults: Tokenising) -> Tokenising {
        self.options.words.over(self.options.text.layout.tokens.options()).tokenising(defaults)
    }

    fn open(&self) -> Result<PairReader> {
        let reader = PairReader::open(&self.text)?;
        Ok(if self.keeps_originals { reader.keeping_originals() } else { reader })
    }

    fn read(&self, tokenising: Tokenising, show: Show, on_batch: OnBatch) -> Result<State> {
        self.text.paths().into_iter().try_for_each(input::refuse_terminal)?;
        read_state(self.open()?, tokenising, show, on_batch)
    }
}
