//! A state: a corpus with everything known about it so far.

use std::{collections::BTreeMap, path::Path};

use serde::{Deserialize, Serialize};

use super::{
    array::Array,
    container::{Container, Kind},
    corpus::Corpus,
    output::Output,
    sections::Sections,
};
use crate::{
    advice::Advice,
    error::{Result, bail},
    links::Partner,
    sides::{Direction, Oriented},
};

const FIRST_LINE: &str = "first-line";

/// What one iteration measured, by name. Values are finite.
pub type Figures = BTreeMap<String, f64>;

/// One filter's run.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Stage {
    pub command: String,
    /// The model that it trained, if any.
    pub model: Option<String>,
    /// Every option that bears on the result, by the name of its flag.
    pub settings: serde_json::Map<String, serde_json::Value>,
    /// One entry for each finished iteration.
    pub history: Vec<Figures>,
}

/// Cloning copies no bulk data.
#[derive(Clone)]
pub struct State {
    pub corpus: Corpus,
    pub stages: Vec<Stage>,
    /// The whole file: the corpus, `links.*`, `model.*` and whatever else stages have left.
    pub sections: Sections,
}

impl State {
    pub fn new(corpus: Corpus) -> Self {
        let mut sections = Sections::named("the state");
        sections.put_under("corpus", &corpus.sections());
        let stages = vec![Stage { command: "tokid".into(), ..Stage::default() }];
        Self { corpus, stages, sections }
    }

    /// Opens and verifies a state file; `-` is standard input.
    pub fn open(path: &Path) -> Result<Self> {
        Self::from_container(&Container::open(path)?)
    }

    pub fn from_container(container: &Container) -> Result<Self> {
        let sections = container.check_all()?;
        if container.kind != Kind::State {
            bail!(
                advice: Advice::UseAsModel,
            "{} is a counts file, which holds no corpus",
                sections.origin()
            );
        }
        let corpus = Corpus::load(&sections.under("corpus"))?;
        Ok(Self { corpus, stages: sections.get_json("stages")?, sections })
    }

    /// Writes to `path` atomically, or to standard output.
    pub fn write(&self, path: Option<&Path>) -> Result<()> {
        Output::create(path)?.finish_with(Kind::State, &self.all_sections())
    }

    pub fn all_sections(&self) -> Sections {
        let mut sections = self.sections.clone();
        sections.put_json("stages", &self.stages);
        sections
    }

    /// What messages call this state.
    pub fn name(&self) -> &str {
        self.sections.origin()
    }

    /// Makes it a shard, whose first line has this number in the whole corpus.
    pub fn with_first_line(mut self, line: u64) -> Self {
        self.stages[0].settings.insert(FIRST_LINE.into(), line.into());
        self
    }

    /// The number that its first line has in the whole corpus, if `tokid` cut it from one.
    pub fn first_line(&self) -> Option<u64> {
        self.stages.first()?.settings.get(FIRST_LINE)?.as_u64()
    }

    /// The last stage that trained a model; the `model.*` sections are its own.
    pub fn trained_by(&self) -> Option<&Stage> {
        self.stages.iter().rfind(|stage| stage.model.is_some())
    }

    pub fn model_sections(&self) -> Sections {
        self.sections.under("model")
    }

    /// One direction's best links, with a partner for each generated token, if there are any.
    pub fn links(&self, direction: Direction) -> Result<Option<Array<Partner>>> {
        let name = format!("links.{}", direction.name());
        if !self.sections.contains(&name) {
            return Ok(None);
        }
        self.partners(&self.sections, &name, direction).map(Some)
    }

    /// Reads a section with a partner for each generated token, checking that each is in range.
    pub fn partners(
        &self,
        sections: &Sections,
        name: &str,
        direction: Direction,
    ) -> Result<Array<Partner>> {
        let Oriented { given, generated } = self.corpus.oriented(direction);
        let partners = sections.get_exact::<Partner>(name, generated.tokens.len())?;
        let in_range = (0..self.corpus.len()).all(|pair| {
            let highest = partners[generated.span(pair)].iter().copied().max();
            usize::from(highest.unwrap_or(0)) <= given.span(pair).len()
        });
        sections.ensure(in_range, name)?;
        Ok(partners)
    }

    pub fn set_links(&mut self, direction: Direction, partners: impl Into<Array<Partner>>) {
        self.sections.put(&format!("links.{}", direction.name()), partners);
    }

    /// Replaces the previous model's sections by `model`, and drops its links.
    pub fn replace_model(&mut self, model: &Sections) {
        self.sections.put_under("links", &Sections::default());
        self.sections.put_under("model", model);
    }
}
