//! Teaches a trained state the links that a person has made.

use super::{
    decode::decoder::JointDecoder,
    file::{
        counts_file::CountsFile,
        state::{load_state, save_state},
    },
    gold::{
        annotations::{Annotations, GivenLink},
        convention::learn,
        example::Example,
        fit::Gain,
    },
};
use crate::{
    advice::Advice,
    error::{Result, bail},
    links::Link,
    model::Model,
    store::state::State,
};

/// One pair's links between words, as a person gave them.
pub struct GivenPair {
    pub pair: usize,
    pub sure: Vec<Link>,
    pub possible: Vec<Link>,
}

/// A state whose earlier lessons have been forgotten, ready for new ones.
pub struct Pupil<'a> {
    file: State,
    decoder: JointDecoder<'a>,
}

impl<'a> Pupil<'a> {
    /// `shards` has the summed counts, if the state is a shard.
    pub fn new(mut file: State, shards: Option<&'a CountsFile>) -> Result<Self> {
        if Model::of(&file)? != Some(Model::Joint) {
            bail!(advice: Advice::TrainDefaultModel, "{} does not hold the default model, and only that model can learn from gold links", file.name());
        }
        let mut state = load_state(&file)?;
        (state.annotations, state.convention) = Default::default();
        file.replace_model(&save_state(&state));
        let decoder = match shards {
            Some(counts) if counts.has_convention() => bail!(
                "{} has learnt from gold links already; use the sum of the shards from before that",
                counts.name()
            ),
            Some(counts) => JointDecoder::for_shard(counts, &file)?,
            None => JointDecoder::new(&file)?,
        };
        Ok(Self { file, decoder })
    }

    /// The links between words that the model gives each of `pairs` by itself.
    pub fn own_links(&self, pairs: &[usize]) -> Vec<Vec<Link>> {
        let pairs = Vec::from_iter(pairs.iter().map(|&pair| (pair, [&[][..]; 2])));
        self.decoder.examples(&pairs).iter().map(Example::own_links).collect()
    }

    /// A pair's `gold` links replace its `fixed` ones.
    pub fn learn(
        mut self,
        gold: &[GivenPair],
        fixed: &[GivenPair],
    ) -> Result<(State, Option<Gain>)> {
        let with_links = gold.iter().map(|given| (given.pair, [&*given.sure, &*given.possible]));
        let examples = self.decoder.examples(&Vec::from_iter(with_links));
        let complete = Vec::from_iter(gold.iter().map(|given| given.pair as u64));
        let partial =
            fixed.iter().filter(|given| complete.binary_search(&(given.pair as u64)).is_err());
        let links = gold
            .iter()
            .chain(partial)
            .flat_map(|given| given.sure.iter().map(|&link| GivenLink::new(given.pair, link)));
        let mut state = load_state(&self.file)?;
        state.annotations = Annotations::new(links.collect(), complete);
        let gain;
        (state.convention, gain) = learn(examples);
        self.file.replace_model(&save_state(&state));
        Ok((self.file, gain))
    }
}
