//! The arguments that `project-spans` and `project-tags` share.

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
pub struct Projecting {
    /// The sentence pairs; leave it out with -s and -t [default: standard input]
    #[arg(value_name = "CORPUS")]
    corpus: Option<PathBuf>,

    /// Its links, from any aligner; - is standard input [default: align the corpus, which is more
    /// accurate]
    #[arg(value_name = "LINKS", conflicts_with = "source")]
    links: Option<PathBuf>,

    #[command(flatten)]
    convention: ConventionOptions,

    #[command(flatten)]
    output: OutputOption,

    #[command(flatten)]
    text: LinkedTextOptions,

    #[command(flatten)]
    strictness: StrictnessFlags,

    #[command(flatten)]
    words: WordFlags,

    #[command(flatten)]
    aligning: Aligning,
}

impl Projecting {
    /// Runs `job` on a corpus that `has_markup` or has none.
    pub fn run(&self, job: &dyn Job, has_markup: bool) -> Result<()> {
        let show = self.aligning.running.start()?;
        let mut operands = self.text.given_operands([&self.corpus, &self.links]);
        let text = self.text.locate(operands.next().unwrap_or("-".into()));
        if text.markup && !has_markup {
            bail_usage!(
                "offsets count the text as it is, so --markup cannot apply; see `project-tags`"
            );
        }
        let text = CorpusText {
            strict: self.strictness.options().is_strict(),
            markup: has_markup,
            ..text
        };
        let links = operands.next();
        input::refuse_shared_stdin(text.paths().into_iter().map(Some).chain([links.as_deref()]))?;
        let corpus = AnnotatedCorpus { text, options: self };
        let run = JobRun::new(job, corpus.text.problems());
        let convention = self.convention.convention();

        let Some(links) = links else {
            if convention != Convention::default() {
                bail_usage!("--one-based and --swap describe a file of LINKS, and none is given");
            }
            return self.aligning.run(
                Options::new(),
                &corpus,
                &mut ProjectionPrinter::new(run),
                &self.output,
                show,
            );
        };
        if let Some(flag) = self.aligning.first_given() {
            bail_usage!("{flag} says how to align, but LINKS is given; leave one of them out");
        }
        input::refuse_terminal(&links)?;
        let mut output = self.output.create()?;
        let tokenising = corpus.tokenising(Tokenising::default());
        let text = LinkedText::new(corpus.open()?, tokenising, LinkReader::open(&links)?);
        run_on_links(text.with_convention(convention), run, &mut output)?;
        output.finish()
    }
}

struct AnnotatedCorpus<'a> {
    text: CorpusText,
    options: &'a Projecting,
}

impl CorpusSource for AnnotatedCorpus<'_> {
    fn name(&self) -> String {
        self.text.name()
    }

    fn tokenising(&self, defaults: Tokenising) -> Tokenising {
        self.options.words.over(self.options.text.layout.tokens.options()).tokenising(defaults)
    }

    fn open(&self) -> Result<PairReader> {
        PairReader::open(&self.text).map(PairReader::keeping_originals)
    }

    fn read(&self, tokenising: Tokenising, show: Show, on_batch: OnBatch) -> Result<State> {
        self.text.paths().into_iter().try_for_each(input::refuse_terminal)?;
        read_state(self.open()?, tokenising, show, on_batch)
    }
}
