use std::path::PathBuf;

use clap::Parser;

use super::{
    choices::value_enum,
    filter::Filter,
    linked_options::{ConventionOptions, LinkedTextOptions},
    options::{OutputOption, Running},
};
use crate::{
    annotate::labels::{Form, LabelFile, Scheme, Stated, project_file},
    error::Result,
    text::input,
};

value_enum!(Scheme);
value_enum!(Form);

/// Carry labels, such as named entities or parts of speech, from source tokens to target tokens
///
/// LABELS has a label for each source token: as a line for each pair, in CoNLL columns, or in JSON
/// Lines. The target's labels are printed in the same form. A span moves as a whole to one unbroken
/// stretch, and stays in its scheme. A file that names its tokens may split the text in its own way.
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

    /// How the labels mark spans [default: as the file shows]
    #[arg(long, value_enum)]
    scheme: Option<Scheme>,

    /// What labels that are numbers stand for, from 0 on, such as O,B-PER,I-PER
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    label_names: Vec<String>,

    #[command(flatten)]
    convention: ConventionOptions,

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
        let text = self.text.open(corpus, &links)?.with_convention(self.convention.convention());
        let stated = Stated { scheme: self.scheme, names: self.label_names };
        let labels = LabelFile::open(&labels, self.format, stated)?;
        project_file(text, labels, |text| output.write(text))?;
        output.finish()
    }
}
