use std::path::PathBuf;

use clap::{Parser, value_parser};

use super::{
    checks::within,
    choices::value_enum,
    filter::Filter,
    options::{OutputOption, Running},
};
use crate::{
    error::{Result, bail_usage},
    links::{
        lexicon::{Format, Selection},
        reader::LinkReader,
        vocabulary::last_token,
    },
    report::lexicon::{from_counts, from_links, from_state},
    sides::Direction,
    store::{
        container::{Container, Kind},
        counts::Counts,
        state::State,
    },
};

value_enum!(Format);

/// Print a dictionary, or the lexical tables of Moses, fast_align or Marian
///
/// Given a state, it counts the final links, and counts each unlinked token as linked to NULL, as
/// Moses does. Given a counts file, it uses the model's expected counts, which are estimated from a
/// sample if the corpus was large. The tsv format shows each word in its most frequent spelling.
/// The other formats keep every spelling of a state, and count subword pieces if it was read with
/// --pieces.
#[derive(Parser, Debug)]
#[command(
    name = "lexicon",
    version,
    after_help = "\
Examples:
  lexicon --top 3 model.counts
  lexicon --format moses --links corpus.links corpus.state > lex.f2e
  tokid corpus.txt | sample | lexicon --format marian --vocabulary vocab.yml > lex.s2t"
)]
pub struct Lexicon {
    /// A counts file or a state, or - for standard input
    #[arg(value_name = "FILE", default_value = "-")]
    input: PathBuf,

    /// The output format
    #[arg(long, value_enum, default_value_t)]
    format: Format,

    /// Translate from the target to the source
    #[arg(long)]
    reverse: bool,

    /// Keep each word's N best translations. The default is 10 for tsv, 100 for marian, and
    /// otherwise all
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    top: Option<u32>,

    /// Drop word pairs with a lower count. The default is 0.5 for tsv, and otherwise 0
    #[arg(long, value_name = "COUNT", value_parser = count)]
    min_count: Option<f64>,

    /// Drop translations whose probability is under this fraction of the word's best. Use 0.1 for
    /// Bicleaner
    #[arg(long, value_name = "SHARE", default_value_t = 0.0, value_parser = within(0.0..=1.0))]
    min_ratio: f64,

    /// For marian: the source vocabulary, as .spm, .yml or text. Its last token is added to the
    /// table, since marian-decoder can crash without it
    #[arg(long, alias = "vocab", value_name = "FILE")]
    vocabulary: Option<PathBuf>,

    /// Count the links in FILE instead. They must be links of the state's corpus
    #[arg(long, value_name = "FILE")]
    links: Option<PathBuf>,

    #[command(flatten)]
    output: OutputOption,

    #[command(flatten)]
    running: Running,
}

fn count(text: &str) -> std::result::Result<f64, &'static str> {
    text.parse().ok().filter(|&count| count >= 0.0).ok_or("expected a number, 0 or more")
}

impl Lexicon {
    fn selection(&self) -> Selection {
        let Selection { top, min_count, .. } = Selection::new(self.format);
        Selection {
            format: self.format,
            direction: if self.reverse { Direction::Reverse } else { Direction::Forward },
            top: self.top.map_or(top, |top| top as usize),
            min_count: self.min_count.unwrap_or(min_count),
            min_ratio: self.min_ratio,
        }
    }
}

impl Filter for Lexicon {
    const COMMON_OPTIONS: &[&str] = &["format", "reverse", "top", "min_count", "links", "output"];

    fn run(self) -> Result<()> {
        let show = self.running.start()?;
        if self.vocabulary.is_some() && self.format != Format::Marian {
            bail_usage!("--vocabulary is for --format marian");
        }
        let last_token = self.vocabulary.as_deref().map(last_token).transpose()?;
        let container = Container::open(&self.input)?;
        let mut output = self.output.create()?;
        let lexicon = if container.kind == Kind::Counts {
            if self.links.is_some() {
                bail_usage!("--links needs the text, which a counts file lacks; pass a state");
            }
            let counts = Counts::from_container(&container)?;
            if self.format == Format::Marian && counts.summary.tokenising.pieces.is_some() {
                bail_usage!("Marian needs pieces, and a counts file has only words; pass a state");
            }
            from_counts(&counts, self.format)?
        } else {
            let state = State::from_container(&container)?;
            match &self.links {
                Some(path) => from_links(&state.corpus, LinkReader::open(path)?, self.format)?,
                None => from_state(&state, self.format, show)?,
            }
        };
        let mut line = Vec::new();
        for translation in lexicon.translations(self.selection()) {
            line.clear();
            translation.write(self.format, &mut line);
            output.write(&line)?;
        }
        if let Some(token) = last_token {
            output.write(&[b"</s> ", &token[..], b" 0\n"].concat())?;
        } else if self.format == Format::Marian && lexicon.is_of_sentence_pieces() {
            log::info!(
                "marian-decoder can crash on this table; pass the .spm file to --vocabulary"
            );
        }
        output.finish()
    }
}
