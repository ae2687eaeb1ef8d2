//! The stage that `fit-gold` and `bayalign --gold` run.

use std::path::Path;

use crate::{
    error::Result,
    import::given_links::GivenLinks,
    joint::{CountsFile, GivenPair, Pupil},
    links::gold::Convention,
    store::state::{Figures, Stage, State},
};

/// The files of a person's links.
pub struct Lesson<'a> {
    pub gold: Option<&'a Path>,
    pub fixed: Option<&'a Path>,
    pub convention: Convention,
}

/// What those files say of one corpus.
pub struct ReadLesson {
    gold: Option<GivenLinks>,
    fixed: Option<GivenLinks>,
}

impl Lesson<'_> {
    /// This needs no model, so a file that cannot be read is found before any training.
    pub fn read(&self, state: &State) -> Result<ReadLesson> {
        let read =
            |path| GivenLinks::read(path, self.convention, &state.corpus, state.first_line());
        Ok(ReadLesson {
            gold: self.gold.map(read).transpose()?,
            fixed: self.fixed.map(read).transpose()?,
        })
    }
}

impl ReadLesson {
    /// Replaces whatever `state` was taught before. `shards` has the summed counts, if it is a shard.
    pub fn teach(self, state: State, shards: Option<&CountsFile>) -> Result<State> {
        if self.gold.is_none() && self.fixed.is_none() {
            return Ok(state);
        }
        let corpus = state.corpus.clone();
        let pupil = Pupil::new(state, shards)?;
        let checked = |given: Option<GivenLinks>| -> Result<Vec<GivenPair>> {
            let Some(mut given) = given else { return Ok(Vec::new()) };
            given.check(&corpus, pupil.own_links(&given.sampled_pairs()))?;
            Ok(given.pairs)
        };
        let (gold, fixed) = (checked(self.gold)?, checked(self.fixed)?);
        let (mut state, gain) = pupil.learn(&gold, &fixed)?;

        let mut stage = Stage { command: "fit-gold".into(), ..Stage::default() };
        stage.settings.insert("gold-pairs".into(), gold.len().into());
        stage.settings.insert("fixed-pairs".into(), fixed.len().into());
        stage.history.extend(gain.map(|gain| {
            Figures::from([("AER before".into(), gain.before), ("AER after".into(), gain.after)])
        }));
        state.stages.push(stage);
        Ok(state)
    }
}
