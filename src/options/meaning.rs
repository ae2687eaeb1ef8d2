//! What the options come to: how text is read, what is trained, and which links are given.

use std::{path::PathBuf, sync::Arc};

use super::{
    list::{DEFAULT_CHECKPOINT_EVERY, Options},
    values::PriorModel,
};
use crate::{
    advice::{self, Advice},
    any_model::SavedModel,
    embedding::Pretrained,
    error::{Result, bail_usage},
    import::prior::read_prior,
    joint::JointRecipe,
    progress::{Progress, Show},
    report::render::{Format, Layout, Selection},
    run::{
        embed::{embed, open_encoder, rules_of_run},
        teach::Lesson,
        train::{Control, DEFAULT_SEED, train},
    },
    sides::Direction,
    store::{container::Container, counts::Counts, state::State},
    text::{
        rules::Rules,
        tokens::{MAX_SIDE_TOKENS, Tokenising},
    },
};

/// With fewer pairs than this, and nothing else to go by, the user is told that links are guesses.
const LEAST_PAIRS: usize = 4;

impl Options {
    /// Fails if a value that a program gave is out of range.
    pub(crate) fn check(&self) -> Result<()> {
        let given = &self.given;
        if given.max_length.is_some_and(|tokens| !(1..=MAX_SIDE_TOKENS).contains(&tokens)) {
            bail_usage!("the limit on a sentence must be from 1 to {MAX_SIDE_TOKENS} tokens");
        }
        if given.token_rules.is_some() && self.stated_rules().is_none() {
            bail_usage!("the rules for tokens have versions from 1 to {}", Rules::LATEST.version());
        }
        if self.link_files().len() > 2 {
            bail_usage!("the links to start from are one file, or a forward and a reverse one");
        }
        match given.threshold {
            Some(_) if self.one_direction().is_some() => {
                bail_usage!("a threshold applies only to symmetric links, and not to one direction")
            }
            Some(threshold) if !(0.0..=1.0).contains(&threshold) => {
                bail_usage!("the threshold must be from 0 to 1, which {threshold} is not")
            }
            _ => Ok(()),
        }
    }

    /// How text is read: as these options say, and otherwise as `inherited` does.
    pub(crate) fn tokenising(&self, inherited: Tokenising) -> Tokenising {
        let given = &self.given;
        Tokenising {
            keep_case: given.keep_case == Some(true) || inherited.keep_case,
            split: given.split.unwrap_or(inherited.split),
            raw: given.raw == Some(true) || inherited.raw,
            pieces: given.pieces.or(inherited.pieces),
            max_length: given.max_length.unwrap_or(inherited.max_length),
            whole_words: given.whole_words == Some(true) || inherited.whole_words,
            token_rules: self.stated_rules().unwrap_or(inherited.token_rules),
        }
    }

    fn stated_rules(&self) -> Option<Rules> {
        u8::try_from(self.given.token_rules?).ok()?.try_into().ok()
    }

    pub(crate) fn is_strict(&self) -> bool {
        self.given.strict == Some(true)
    }

    /// The files of links that training starts from.
    pub(crate) fn link_files(&self) -> &[PathBuf] {
        self.given.links.as_deref().unwrap_or_default()
    }

    /// `None` if no encoder was asked for.
    pub(crate) fn encoder_choice(&self) -> Option<Pretrained> {
        let name = self.given.pretrained.clone();
        let layer = self.given.pretrained_layer;
        (name.is_some() || layer.is_some()).then(|| Pretrained { name: name.flatten(), layer })
    }

    pub(crate) fn one_direction(&self) -> Option<Direction> {
        match (self.given.forward, self.given.reverse) {
            (Some(true), _) => Some(Direction::Forward),
            (_, Some(true)) => Some(Direction::Reverse),
            _ => None,
        }
    }

    /// What is printed. Unless one direction is named, that is the symmetric links.
    pub(crate) fn layout(&self, format: Format) -> Layout {
        let joint = Selection::Joint { threshold: self.given.threshold };
        let selection = self.one_direction().map_or(joint, Selection::Only);
        Layout { selection, format, scores: self.given.scores == Some(true) }
    }

    /// How a stage is run, if it is recorded under the name of this `command`.
    pub(crate) fn control(&self, command: &'static str, show: Show) -> Control {
        let every = self.given.checkpoint_every.unwrap_or(DEFAULT_CHECKPOINT_EVERY);
        Control {
            seed: self.given.seed.unwrap_or(DEFAULT_SEED),
            checkpoint: self.given.checkpoint.clone().map(|path| (path, every)),
            observer: self.observer.clone(),
            show,
            ..Control::new(command)
        }
    }

    /// The progress of a phase, which only a program's observer sees.
    pub(crate) fn phase(&self, name: &'static str) -> Progress {
        Progress::new(Show::Nothing, name).observed_as(name, self.observer.as_ref())
    }

    pub(crate) fn open_prior(&self) -> Result<Option<Counts>> {
        let file = match &self.given.prior {
            None => return Ok(None),
            Some(PriorModel::Open(file)) => Arc::clone(file),
            Some(PriorModel::File(path)) => {
                let file = Arc::new(Container::open(path)?);
                // A file that is no model gets the same message as it does from `--counts`.
                SavedModel::open(Arc::clone(&file))?;
                file
            }
        };
        file.check_unchanged()?;
        Counts::from_container(&file).map(Some)
    }

    /// The recipe for a corpus that is read with `tokenising`. `prior` is from [`Self::open_prior`].
    pub(crate) fn recipe(
        &self,
        prior: Option<&Counts>,
        tokenising: Tokenising,
    ) -> Result<JointRecipe> {
        let languages = self.given.dictionary_languages.as_ref();
        let dictionary = self.given.dictionary.as_deref().map(|path| (path, languages));
        Ok(JointRecipe {
            prior: read_prior(prior, dictionary, &self.entries, tokenising)?,
            thorough: self.given.thorough == Some(true),
            ..JointRecipe::default()
        })
    }

    /// Trains the default model on the state that `read` makes. `choose` is given the prior's way
    /// of reading text, or the default way, and returns the corpus's.
    pub(crate) fn train_on(
        &self,
        show: Show,
        choose: impl FnOnce(Tokenising) -> Tokenising,
        read: impl FnOnce(Tokenising) -> Result<State>,
    ) -> Result<State> {
        // A bad prior, dictionary or encoder is found before the corpus is read.
        let prior = self.open_prior()?;
        let mut inherited =
            prior.as_ref().map(|prior| prior.summary.tokenising).unwrap_or_default();
        // A run that an older release began must read its text as that release did.
        let checkpoint = self.given.checkpoint.as_deref();
        inherited.token_rules = checkpoint.and_then(rules_of_run).unwrap_or(inherited.token_rules);
        let tokenising = choose(inherited);
        let recipe = self.recipe(prior.as_ref(), tokenising)?;
        drop(prior);
        let control = self.control("sample", show);
        let encoder =
            self.encoder_choice().map(|choice| open_encoder(&choice, &control)).transpose()?;

        let mut state = read(tokenising)?;
        let is_tiny = (1..LEAST_PAIRS).contains(&state.corpus.len());
        if is_tiny && recipe.prior.is_none() && encoder.is_none() {
            advice::note!(
                advice: Advice::BringKnowledge,
                "there are too few pairs to learn from, so the links are guesses from spelling and position"
            );
        }
        let lesson = Lesson {
            gold: self.given.gold.as_deref(),
            fixed: self.given.fixed_links.as_deref(),
            convention: self.convention,
        };
        let lesson = lesson.read(&state)?;
        if let Some(encoder) = encoder {
            state = embed(state, encoder, &control)?;
        }
        lesson.teach(train(state, &recipe, &control)?, None)
    }
}
