//! The library's interface: the default model, on text in memory.

use std::{path::Path, sync::Arc};

use crate::{
    error::{Context, Result},
    links::Link,
    model::{
        decoding::{Decoded, Decoder, Wanted},
        joint::{JointDecoder, JointRecipe, MappedModel},
        saved::counts_of,
    },
    parallel::Workers,
    run::train::{Control, train},
    store::{
        array::Array,
        container::{self, Container, Kind},
        corpus::Corpus,
        corpus_builder::CorpusBuilder,
        output::Output,
        spool::temporary_file,
        state::State,
    },
    text::{pairs::Batch, problems::Problems, tokens::Tokenising},
};

/// A trained model, which aligns new sentence pairs. It can be shared between threads.
///
/// Sentences are tokenised, with white space between tokens. A pair with an empty side, or one
/// of over 2,000 tokens, gets no links. Work runs on the current [rayon] thread pool.
///
/// [rayon]: https://docs.rs/rayon
pub struct Aligner {
    file: Arc<Container>,
    model: MappedModel,
}

impl Aligner {
    /// Learns from `(source, target)` pairs. Returns the model, and each pair's sorted links:
    /// those that the `bayalign` command prints.
    pub fn train<S: AsRef<str>>(
        pairs: impl IntoIterator<Item = (S, S)>,
    ) -> Result<(Self, Vec<Vec<Link>>)> {
        let state = State::new(read(pairs, Tokenising::default())?);
        let state = train(state, &JointRecipe::default(), &Control::new("sample"))?;
        let links = joint_links(&state.corpus, &JointDecoder::new(&state)?)?;
        let mut file = tempfile::tempfile().context(temporary_file)?;
        container::write(Kind::Counts, &counts_of(&state)?.sections(), &mut file)
            .context(temporary_file)?;
        let bytes = Array::map(&file).context(temporary_file)?;
        Ok((Self::new(Container::parse("the model", &bytes)?)?, links))
    }

    /// Maps a counts file of the default model, as [`Self::save`] and `bayalign --save-counts`
    /// write it. Its parts are read and verified as they are first used.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::new(Container::open(path.as_ref())?)
    }

    fn new(file: Container) -> Result<Self> {
        let file = Arc::new(file);
        Ok(Self { model: MappedModel::open(Arc::clone(&file))?, file })
    }

    /// Writes the model as a counts file, atomically.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        Output::create(Some(path.as_ref()))?.finish_with(Kind::Counts, &self.file.check_all()?)
    }

    /// The sorted links of one new pair. It fails only if the model's file is damaged.
    pub fn align(&self, source: &str, target: &str) -> Result<Vec<Link>> {
        Ok(self.align_all([(source, target)])?.concat())
    }

    /// The sorted links of each new pair, on all cores.
    pub fn align_all<S: AsRef<str>>(
        &self,
        pairs: impl IntoIterator<Item = (S, S)>,
    ) -> Result<Vec<Vec<Link>>> {
        let corpus = read(pairs, self.model.summary.tokenising)?;
        joint_links(&corpus, &JointDecoder::for_new_text(&self.model, &corpus)?)
    }
}

impl std::fmt::Debug for Aligner {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.debug_struct("Aligner")
            .field("pairs", &self.model.summary.pairs)
            .finish_non_exhaustive()
    }
}

fn read<S: AsRef<str>>(
    pairs: impl IntoIterator<Item = (S, S)>,
    tokenising: Tokenising,
) -> Result<Corpus> {
    let mut problems = Problems::new(["the pairs".into(), "the pairs".into()], false);
    let (mut builder, mut batch) = (CorpusBuilder::new(tokenising), Batch::default());
    batch.restart(1);
    for (source, target) in pairs {
        batch.push(Ok([source.as_ref().as_bytes(), target.as_ref().as_bytes()]));
        if batch.is_full() {
            builder.add(&batch, &mut problems)?;
            batch.restart(batch.first_line + batch.len() as u64);
        }
    }
    builder.add(&batch, &mut problems)?;
    builder.finish()
}

/// The links of each line of `corpus`, skipped ones included.
fn joint_links(corpus: &Corpus, decoder: &dyn Decoder) -> Result<Vec<Vec<Link>>> {
    let mut lines = vec![Vec::new(); corpus.lines()];
    Workers::new().for_each_in_order(
        corpus.chunks(0, 2048),
        || (decoder.worker(Wanted::for_joint_links(None)), Decoded::default()),
        |(decode, decoded), pairs| {
            let links_of = |pair| {
                let mut links = Vec::new();
                decode(pair, decoded);
                decoded.joint_links(corpus.pair(pair).map(<[u32]>::len), None, &mut links);
                links
            };
            Vec::from_iter(pairs.clone().map(links_of))
        },
        |pairs, links| {
            pairs
                .zip(links)
                .for_each(|(pair, links)| lines[pair + corpus.skipped_before(pair)] = links);
            Ok::<_, crate::Error>(())
        },
    )?;
    Ok(lines)
}
