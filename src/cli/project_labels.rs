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

/// Copy token labels, such as named entities, from the source to the target
///
/// LABELS has a label for each source token. It may have one line for each pair, CoNLL columns, or
/// JSON Lines. The target's labels are printed in the same format. Each labelled span becomes one
/// contiguous span in the same tagging scheme. If the file includes its tokens, they may differ
/// from the corpus's tokens.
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
    /// The text that was aligned. Leave it out if you pass -s and -t
    #[arg(value_name = "CORPUS", required = true)]
    corpus: Option<PathBuf>,

    /// Its links, or - for standard input
    #[arg(value_name = "LINKS", required_unless_present = "source")]
    links: Option<PathBuf>,

    /// The labels of its source tokens [default: standard input]
    #[arg(value_name = "LABELS", conflicts_with = "source")]
    labels: Option<PathBuf>,

    /// The format of LABELS [default: detected from the first pair]
    #[arg(long, value_enum)]
    format: Option<Form>,

    /// How the labels mark spans. By default it is detected
    #[arg(long, value_enum)]
    scheme: Option<Scheme>,

    /// Names for numeric labels, such as O,B-PER,I-PER. The first name is that of 0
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
    const COMMON_OPTIONS: &[&str] = &["raw", "source", "target", "scheme", "label_names", "output"];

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
