use std::path::PathBuf;

use clap::Parser;

use super::{corpus_options::LayoutOptions, filter::Filter, options::OutputOption};
use crate::{
    error::Result,
    store::output::Output,
    text::{
        input,
        lines::Lines,
        pairs::PairReader,
        selection::{Selected, copy_records},
    },
};

/// Copy the pairs of a corpus that score well, in the corpus's own form
///
/// Records keep their columns, quotes, line ends and encoding. Header rows and the frame of a TMX,
/// XLIFF or PO file are always copied. Plural forms go by their lowest score. In an XLIFF unit that
/// is copied, the segments that are not chosen lose their translations.
#[derive(Parser, Debug)]
#[command(
    group = clap::ArgGroup::new("target_use").args(["target_output", "line_numbers"]),
    name = "select-pairs",
    version,
    after_help = "\
Examples:
  bayalign --raw --scores memory.tmx > memory.scores
  select-pairs memory.tmx memory.scores -o kept.tmx
  select-pairs memory.tmx memory.scores --below -o dropped.tmx.gz
  select-pairs -s crawl.en -t crawl.fr crawl.scores -o kept.en --target-output kept.fr"
)]
pub struct SelectPairs {
    /// The text that was scored; leave it out with -s and -t
    #[arg(value_name = "CORPUS", required_unless_present = "source")]
    corpus: Option<PathBuf>,

    /// A line for each line of links, with a number in its last column: what `bayalign --scores`
    /// prints, or 0 and 1 [default: standard input]
    #[arg(value_name = "SCORES", conflicts_with = "source")]
    scores: Option<PathBuf>,

    /// The least score of a pair that is copied
    #[arg(long, value_name = "P", default_value_t = 0.5, allow_negative_numbers = true)]
    #[arg(value_parser = number)]
    min_score: f64,

    /// Copy the other pairs: those that score less
    #[arg(long)]
    below: bool,

    /// Copy nothing, but print the line of SCORES that each of those records goes by
    #[arg(long)]
    line_numbers: bool,

    #[command(flatten)]
    output: OutputOption,

    /// With -s and -t, write the translations to FILE; the source sentences are the output
    #[arg(long, value_name = "FILE", requires = "target")]
    target_output: Option<PathBuf>,

    /// Source sentences, one a line, in place of CORPUS
    #[arg(short, long, value_name = "FILE", requires = "target", help_heading = "Reading text")]
    #[arg(conflicts_with = "csv")]
    source: Option<PathBuf>,

    /// Their translations, line by line
    #[arg(short, long, value_name = "FILE", help_heading = "Reading text")]
    #[arg(requires = "source", requires = "target_use")]
    target: Option<PathBuf>,

    #[command(flatten)]
    layout: LayoutOptions,
}

fn number(text: &str) -> std::result::Result<f64, &'static str> {
    text.parse().ok().filter(|number: &f64| number.is_finite()).ok_or("expected a number")
}

impl Filter for SelectPairs {
    fn run(self) -> Result<()> {
        let (first, scores) = match self.source {
            Some(source) => (source, self.corpus),
            None => (self.corpus.unwrap_or_default(), self.scores),
        };
        let scores = scores.unwrap_or("-".into());
        input::refuse_shared_stdin([Some(&first), self.target.as_ref(), Some(&scores)])?;
        input::refuse_terminal(&scores)?;
        let mut outputs = vec![self.output.create()?];
        if let Some(path) = &self.target_output {
            outputs.push(Output::create(Some(path))?);
        }
        let text = self.layout.text(first, self.target);
        copy_records(
            PairReader::open(&text)?,
            Lines::open(&scores, None)?,
            |score| (score < self.min_score) == self.below,
            |selected| match (selected, self.line_numbers) {
                (Selected::Bytes { file, bytes }, false) => outputs[file].write(bytes),
                (Selected::Record { line }, true) => {
                    outputs[0].write(format!("{line}\n").as_bytes())
                }
                _ => Ok(()),
            },
        )?;
        Output::finish_all(outputs)
    }
}
