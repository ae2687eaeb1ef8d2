use std::path::PathBuf;

use clap::{Parser, value_parser};

use super::{
    choices::value_enum,
    corpus_options::CorpusSource,
    filter::Filter,
    linked_corpus::{Linked, LinkedCorpusOptions},
};
use crate::{
    advice::note,
    annotate::terms::{Limits, LinkedCorpus, Query, TermSearch},
    error::{Result, bail_usage},
    import::{dictionary::term_list::TermList, outside_links::OutsideLinks},
    progress::{Progress, Show},
    report::terms::{self, Format},
    sides::BySide,
    store::output::Output,
    text::{batch::Batch, languages::parse_pair, tbx, tokens::Tokenising},
};

value_enum!(Format);

const FINDING: &str = "Finding terms, without --terms";

/// Find terms and their translations, or check that they are used consistently
///
/// Each output row has a term, a translation, its count, its share of the term's occurrences, and
/// the number of an example line. The best rows come first. Case is ignored, and inflected forms
/// are counted together. Repeated pairs count once, and pairs with a low score are not counted.
#[derive(Parser, Debug)]
#[command(
    name = "extract-terms",
    version,
    after_help = "\
Examples:
  extract-terms --raw memory.tmx > terms.tsv
  extract-terms --raw --terms terms.txt messages.po
  extract-terms --raw --terms glossary.tsv --inconsistent job.sdlxliff
  extract-terms --format tbx --languages en,fr corpus.txt corpus.links > glossary.tbx"
)]
pub struct ExtractTerms {
    /// Look up the terms in FILE. It has one term per line, or is a TBX glossary. An optional
    /// second column gives the translation that --inconsistent expects [default: find the terms in
    /// the corpus]
    #[arg(long, value_name = "FILE")]
    terms: Option<PathBuf>,

    /// List lines that translate a term differently. The expected translation is the one in
    /// --terms, or else the most common one. The columns are the term, the translation found, the
    /// translation expected, the line number, the source and the target
    #[arg(long)]
    inconsistent: bool,

    /// Keep each term's N best translations [default: 10 with --terms, else 1]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    #[arg(conflicts_with = "inconsistent")]
    top: Option<u32>,

    /// The output format
    #[arg(long, value_enum, default_value_t)]
    format: Format,

    /// Print a header row with the column names
    #[arg(long)]
    print_header: bool,

    /// The languages of a TBX glossary, such as en,de. By default they are taken from the TMX,
    /// XLIFF or PO file
    #[arg(long, value_name = "S,T", value_parser = parse_pair)]
    languages: Option<BySide<String>>,

    /// The maximum number of words in a source term
    #[arg(long, value_name = "N", default_value_t = Query::default().limits.max_words as u8)]
    #[arg(value_parser = value_parser!(u8).range(1..=Query::MOST_WORDS as i64), conflicts_with = "terms", help_heading = FINDING)]
    max_words: u8,

    /// The minimum number of words in a term or in its translation. Pass 1 to include single words
    #[arg(long, value_name = "N", default_value_t = Query::default().limits.min_words as u8)]
    #[arg(value_parser = value_parser!(u8).range(1..=Query::MOST_WORDS as i64), conflicts_with = "terms", help_heading = FINDING)]
    min_words: u8,

    /// The minimum count of a term's best translation
    #[arg(long, value_name = "N", default_value_t = Query::default().limits.min_count)]
    #[arg(value_parser = value_parser!(u64).range(1..), conflicts_with = "terms", help_heading = FINDING)]
    min_count: u64,

    /// Print at most N terms
    #[arg(long, value_name = "N", default_value_t = Query::default().max_terms as u32)]
    #[arg(value_parser = value_parser!(u32).range(1..), conflicts_with = "terms", help_heading = FINDING)]
    max_terms: u32,

    #[command(flatten)]
    corpus: LinkedCorpusOptions,
}

impl Filter for ExtractTerms {
    const COMMON_OPTIONS: &[&str] = &[
        "raw",
        "source",
        "target",
        "terms",
        "inconsistent",
        "format",
        "languages",
        "max_terms",
        "output",
    ];

    fn run(self) -> Result<()> {
        let show = self.corpus.aligning.running.start()?;
        if self.inconsistent && self.format == Format::Tbx {
            bail_usage!(
                "--inconsistent lists lines, which a glossary cannot hold; use --format tsv or jsonl"
            );
        }
        if self.print_header && self.format != Format::Tsv {
            bail_usage!("--print-header is for --format tsv");
        }
        let (corpus, links) = self.corpus.locate(None)?;
        let query = self.query()?;
        let mut languages = self.languages.clone();
        let mut note_languages = |batch: &Batch| {
            languages = languages.take().or_else(|| batch.languages.clone());
            Ok(())
        };
        let linked = match links {
            Some(Linked { reader, convention }) => {
                let state = corpus.read(
                    corpus.tokenising(Tokenising::default()),
                    show,
                    &mut note_languages,
                )?;
                LinkedCorpus::read(
                    &state.corpus,
                    OutsideLinks::new(reader).with_convention(convention),
                )?
            }
            None => self.corpus.aligning.with_decoder(
                &corpus,
                LinkedCorpus::wanted(),
                show,
                &mut note_languages,
                |corpus, decoder| {
                    LinkedCorpus::decode(corpus, decoder, Progress::new(show, "decoding"))
                },
            )?,
        };
        let mut output = self.corpus.output.create()?;
        self.print(
            &TermSearch::new(linked),
            &query,
            languages.unwrap_or_default(),
            &mut output,
            show,
        )?;
        output.finish()
    }
}

impl ExtractTerms {
    fn query(&self) -> Result<Query> {
        let read = |path: &PathBuf| TermList::read(path, self.languages.as_ref());
        Ok(Query {
            list: self.terms.as_ref().map(read).transpose()?,
            limits: Limits {
                min_words: self.min_words.into(),
                max_words: self.max_words.into(),
                min_count: self.min_count,
            },
            max_terms: self.max_terms as usize,
            top: self.top.map(|top| top as usize),
        })
    }

    fn print(
        &self,
        search: &TermSearch,
        query: &Query,
        languages: BySide<String>,
        output: &mut Output,
        show: Show,
    ) -> Result<()> {
        let progress = &Progress::new(
            if output.is_terminal() { Show::Nothing } else { show },
            "finding terms",
        );
        if self.print_header {
            let columns =
                if self.inconsistent { terms::INCONSISTENCY_COLUMNS } else { terms::TERM_COLUMNS };
            output.write(columns.as_bytes())?;
        }
        match (self.format, self.inconsistent) {
            (Format::Jsonl, true) => search.inconsistencies(query, progress, |it| {
                output.write(&terms::inconsistency_record(&it))
            }),
            (_, true) => search.inconsistencies(query, progress, |it| {
                output.write(&terms::inconsistency_row(&it))
            }),
            (Format::Tsv, false) => {
                search.terms(query, progress, |term| output.write(&terms::rows(&term)))
            }
            (Format::Jsonl, false) => {
                search.terms(query, progress, |term| output.write(&terms::record(&term)))
            }
            (Format::Tbx, false) => {
                if languages.iter().any(String::is_empty) {
                    note!(
                        "the corpus does not name its languages, which translation tools need; pass them as in --languages en,de"
                    );
                }
                let mut writer = tbx::Writer::new(languages.each_ref().map(String::as_str));
                output.write(writer.head().as_bytes())?;
                search.terms(query, progress, |term| {
                    output.write(terms::glossary_entry(&term, &mut writer).as_bytes())
                })?;
                output.write(tbx::Writer::END.as_bytes())
            }
        }
    }
}
