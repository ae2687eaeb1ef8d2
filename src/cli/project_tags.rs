use clap::Parser;

use super::{filter::Filter, linked_corpus::LinkedCorpusOptions};
use crate::{annotate::tags::TagJob, error::Result};

/// Insert each source's inline XML or HTML tags into its translation
///
/// The result is well formed and has exactly the source's tags. It is printed as a line, or added
/// to a JSON record as `projected`. Tags are removed before aligning, so any LINKS must count the
/// tokens that `split-words --markup` prints. A source that is not well formed is skipped with a
/// warning.
#[derive(Parser, Debug)]
#[command(
    name = "project-tags",
    version,
    after_help = "\
Examples:
  project-tags --raw -s page.en.html -t page.de.txt > page.de.html
  project-tags --raw --columns source,target set.jsonl > tagged.jsonl
  echo 'the <b>red</b> car ||| el coche rojo' | project-tags --counts model.counts"
)]
pub struct ProjectTags {
    #[command(flatten)]
    corpus: LinkedCorpusOptions,
}

impl Filter for ProjectTags {
    const COMMON_OPTIONS: &[&str] =
        &["raw", "source", "target", "columns", "pretrained", "counts", "output"];

    fn run(self) -> Result<()> {
        self.corpus.project(&TagJob, true)
    }
}
