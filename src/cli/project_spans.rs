use clap::Parser;

use super::{filter::Filter, linked_corpus::LinkedCorpusOptions};
use crate::{annotate::spans::SpanJob, error::Result};

/// Carry spans of characters, such as names or answers, from each source to its translation
///
/// CORPUS is JSON Lines. A record has `spans`, a list of objects with `start` and `end` in
/// characters, or SQuAD's `answers`. It is printed with `projected` added: the same objects with
/// the target's offsets and a `confidence`, or null for a span that was not found.
#[derive(Parser, Debug)]
#[command(
    name = "project-spans",
    version,
    after_help = "\
Examples:
  project-spans --raw --columns source,target set.jsonl > projected.jsonl
  project-spans --raw --pretrained --columns context,context_de squad.jsonl
  project-spans --spans entities --columns en,de set.jsonl eflomal.links"
)]
pub struct ProjectSpans {
    /// The key or dotted path of a record's spans [default: spans, or else answers]
    #[arg(long, value_name = "KEY")]
    spans: Option<String>,

    #[command(flatten)]
    corpus: LinkedCorpusOptions,
}

impl Filter for ProjectSpans {
    fn run(self) -> Result<()> {
        self.corpus.project(&SpanJob { key: self.spans }, false)
    }
}
