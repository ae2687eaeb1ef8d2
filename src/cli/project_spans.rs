use clap::Parser;

use super::{filter::Filter, linked_corpus::LinkedCorpusOptions};
use crate::{annotate::spans::SpanJob, error::Result};

/// Find spans of each source, such as names or answers, in its translation
///
/// CORPUS is JSON Lines. Each record has `spans`, a list of objects with character offsets in
/// `start` and `end`, or else SQuAD's `answers`. The record is printed with a new key, `projected`.
/// It holds the same objects with the target's offsets and a `confidence`, or null for a span that
/// was not found.
#[derive(Parser, Debug)]
#[command(
    name = "project-spans",
    version,
    after_help = "\
Examples:
  project-spans --raw --columns en,de set.jsonl > projected.jsonl
  project-spans --raw --pretrained --columns context,context_de squad.jsonl
  project-spans --spans entities --columns en,de set.jsonl eflomal.links"
)]
pub struct ProjectSpans {
    /// The JSON key that holds the spans. It may be a dotted path [default: spans, or else answers]
    #[arg(long, value_name = "KEY")]
    spans: Option<String>,

    #[command(flatten)]
    corpus: LinkedCorpusOptions,
}

impl Filter for ProjectSpans {
    const COMMON_OPTIONS: &[&str] = &["raw", "columns", "spans", "pretrained", "counts", "output"];

    fn run(self) -> Result<()> {
        self.corpus.project(&SpanJob { key: self.spans }, false)
    }
}
