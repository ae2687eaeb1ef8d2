use clap::Parser;

use super::{filter::Filter, linked_corpus::LinkedCorpusOptions};
use crate::{annotate::tags::TagJob, error::Result};

/// Put the inline XML or HTML of each source sentence into its translation
///
/// It prints the target with exactly the source's tags, always well formed: as `projected` in a
/// JSON record, and otherwise as a line. Tags are taken out before aligning, so LINKS count the
/// tokens that `split-words --markup` prints. A source that is not well formed is a bad line.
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
    fn run(self) -> Result<()> {
        self.corpus.project(&TagJob, true)
    }
}
