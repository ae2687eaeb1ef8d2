use std::path::PathBuf;

use clap::Parser;

use super::{
    choices::value_enum,
    filter::Filter,
    options::{OutputOption, Running},
    show_links::LinkedTextOptions,
};
use crate::{
    error::Result,
    links::{
        gold::Convention,
        labels::{Form, LabelFile, project_file},
    },
    text::input,
};

value_enum!(Form);

/// Carry labels, such as named entities or parts of speech, from source tokens to target tokens
///
/// LABELS has one label for each source token, as a line for each pair or in CoNLL columns, and
/// the target's labels are printed in the same form. A span in BIO, BIOES or BILOU moves as a whole
/// to one unbroken stretch, and leaves stray links behind. A note counts the spans that find none.
#[derive(Parser, Debug)]
#[command(
    name = "project-labels",
    version,
    after_help = "\
Examples:
  project-labels corpus.txt corpus.links source.labels > target.labels
  bayalign corpus.txt | project-labels corpus.txt - source.conll > target.conll
  project-labels --raw -s news.en -t news.ja news.links news.en.bio"
)]
pub struct ProjectLabels {
    /// The text that was aligned; leave it out with -s and -t
    #[arg(value_name = "CORPUS", required = true)]
    corpus: Option<PathBuf>,

    /// Its links, one line for each line; - is standard input
    #[arg(value_name = "LINKS", required_unless_present = "source")]
    links: Option<PathBuf>,

    /// The labels of its source tokens [default: standard input]
    #[arg(value_name = "LABELS", conflicts_with = "source")]
    labels: Option<PathBuf>,

    /// How the labels are laid out [default: as fits the first pair]
    #[arg(long, value_enum)]
    format: Option<Form>,

    /// The links count positions from 1
    #[arg(long)]
    one_based: bool,

    /// The links have the target position first
    #[arg(long)]
    swap: bool,

    #[command(flatten)]
    output: OutputOption,

    #[command(flatten)]
    text: LinkedTextOptions,

    #[command(flatten)]
    running: Running,
}

impl Filter for ProjectLabels {
    fn run(self) -> Result<()> {
        self.running.start()?;
        let [corpus, links, labels] =
            self.text.operands([&self.corpus, &self.links, &self.labels])?;
        input::refuse_terminal(&labels)?;
        let mut output = self.output.create()?;
        let text = self.text.open(corpus, &links)?;
        let labels = LabelFile::open(&labels, self.format)?;
        let convention = Convention { one_based: self.one_based, swap: self.swap };
        project_file(text, convention, labels, |text| output.write(text))?;
        output.finish()
    }
}
