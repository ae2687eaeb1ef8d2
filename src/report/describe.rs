//! What a state or counts file holds, as JSON and as text with small plots.

use std::fmt::Write;

use serde::Serialize;
use serde_json::{Map, Value};

use crate::{
    error::Result,
    links::FULL_LINK,
    progress::rounded,
    sides::{BySide, Side},
    store::{
        container::{Container, Kind},
        corpus::Vocabulary,
        counts::Counts,
        state::{Stage, State},
    },
    text::{problems::printable, tokens::Tokenising},
};

const PLOT_WIDTH: usize = 40;

#[derive(Serialize)]
struct SideSummary {
    words: usize,
    tokens: u64,
}

#[derive(Serialize)]
pub struct Description {
    kind: &'static str,
    format_version: u32,
    model: Option<String>,
    /// Of the `joint` model: a number for a state, the fewest and the most for counts.
    #[serde(skip_serializing_if = "Option::is_none")]
    sweeps: Option<Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    lines: Option<usize>,
    pairs: u64,
    source: SideSummary,
    target: SideSummary,
    /// Distinct pairs of words, and their summed weight in links.
    #[serde(skip_serializing_if = "Option::is_none")]
    word_pairs: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    links: Option<f64>,
    tokenising: Tokenising,
    stages: Vec<Stage>,
    hyperparameters: Map<String, Value>,
    /// Their sizes in bytes.
    sections: Map<String, Value>,
}

impl Description {
    /// Verifies all of `file`, and describes it.
    pub fn of(file: &Container) -> Result<Self> {
        let sections = file.check_all()?;
        let mut hyperparameters = Map::new();
        for (name, _) in sections.iter() {
            if let Some(owner) = name.strip_suffix("hyperparameters") {
                let owner = owner.trim_start_matches("model.").trim_end_matches('.');
                hyperparameters.insert(owner.to_owned(), sections.get_json(name)?);
            }
        }
        let sweeps = sections
            .contains("model.sweeps")
            .then(|| sections.get_json("model.sweeps"))
            .transpose()?;
        let common = |kind, vocabularies: BySide<&Vocabulary>, tokenising, pairs| {
            let BySide { source, target } = vocabularies.map(|vocabulary| SideSummary {
                words: vocabulary.len(),
                tokens: vocabulary.tokens(),
            });
            Self {
                kind,
                format_version: file.version,
                model: None,
                sweeps,
                lines: None,
                pairs,
                source,
                target,
                word_pairs: None,
                links: None,
                tokenising,
                stages: Vec::new(),
                hyperparameters,
                sections: sections
                    .iter()
                    .map(|(name, bytes)| (name.into(), bytes.len().into()))
                    .collect(),
            }
        };
        Ok(match file.kind {
            Kind::State => {
                let state = State::from_container(file)?;
                let corpus = &state.corpus;
                let model = state.trained_by().and_then(|stage| stage.model.clone());
                let common =
                    common("state", corpus.vocabularies(), corpus.tokenising, corpus.len() as u64);
                Self { model, lines: Some(corpus.lines()), stages: state.stages, ..common }
            }
            Kind::Counts => {
                let Counts { summary, vocabularies, links, .. } = Counts::from_container(file)?;
                let weight = links.iter().fold(0.0, |sum, link| sum + link.weight as f64);
                Self {
                    model: Some(summary.model),
                    word_pairs: Some(links.len()),
                    links: Some(weight / FULL_LINK as f64),
                    ..common("counts", vocabularies.each_ref(), summary.tokenising, summary.pairs)
                }
            }
        })
    }

    pub fn json(&self) -> String {
        serde_json::to_string_pretty(self).unwrap_or_default() + "\n"
    }

    /// `word` puts settings as the user would give them.
    pub fn text(&self, word: fn(&Map<String, Value>) -> String) -> String {
        let mut text = String::new();
        let mut row = |label: &str, value: String| {
            // Names come from the file, and must not steer the terminal.
            let _ = writeln!(
                text,
                "{}",
                printable(format!("{label:<11} {value}").trim_end().as_bytes(), 400)
            );
        };
        let bytes: u64 = self.sections.values().filter_map(Value::as_u64).sum();
        row(
            "kind",
            format!("{}, format {}, {:.1} MB", self.kind, self.format_version, bytes as f64 / 1e6),
        );
        row("model", self.model.clone().unwrap_or("none yet".into()));
        match &self.sweeps {
            Some(Value::Array(ends)) if ends.first() != ends.last() => {
                row("sweeps", format!("{} to {}", ends[0], ends[ends.len() - 1]))
            }
            Some(sweeps) => row("sweeps", sweeps.get(0).unwrap_or(sweeps).to_string()),
            None => {}
        }
        let lines = self.lines.map_or(String::new(), |lines| format!(" on {lines} lines"));
        row("pairs", format!("{}{lines}", self.pairs));
        for (name, side) in Side::BOTH.map(Side::name).iter().zip([&self.source, &self.target]) {
            row(name, format!("{} tokens of {} words", side.tokens, side.words));
        }
        if let Some((links, pairs)) = self.links.zip(self.word_pairs) {
            row("links", format!("{links:.0} between {pairs} pairs of words"));
        }
        if let Ok(Value::Object(tokenising)) = serde_json::to_value(self.tokenising) {
            row("reading", word(&tokenising));
        }
        for (number, stage) in (1..).zip(&self.stages) {
            let model = Map::from_iter([("model".into(), stage.model.clone().into())]);
            let mut parts = vec![stage.command.clone(), word(&model), word(&stage.settings)];
            parts.retain(|part| !part.is_empty());
            row(&format!("stage {number}"), parts.join(" "));
            convergence(stage).into_iter().for_each(|line| row("", line));
        }
        for (owner, values) in &self.hyperparameters {
            row(owner, "hyperparameters".into());
            for (name, value) in values.as_object().into_iter().flatten() {
                row("", format!("{name} = {}", value.as_f64().map_or(value.to_string(), rounded)));
            }
        }
        text
    }
}

/// A line for each figure of a stage: a plot over its iterations, and its first and last values.
fn convergence(stage: &Stage) -> Vec<String> {
    let mut names: Vec<&String> = stage.history.iter().flat_map(|figures| figures.keys()).collect();
    names.sort_unstable();
    names.dedup();
    let width = names.iter().map(|name| name.len()).max().unwrap_or(0).min(60);
    let line = |name: &&String| {
        let values: Vec<f64> =
            stage.history.iter().filter_map(|figures| figures.get(*name).copied()).collect();
        let first = rounded(values[0]);
        let last = rounded(values[values.len() - 1]);
        let plot_width = stage.history.len().min(PLOT_WIDTH);
        format!("{name:<width$}  {:>plot_width$}  {first} to {last}", plot(&values))
    };
    let count = (!stage.history.is_empty()).then(|| format!("{} iterations", stage.history.len()));
    count.into_iter().chain(names.iter().map(line)).collect()
}

/// One bar for each run of values, from the lowest mean to the highest.
fn plot(values: &[f64]) -> String {
    const BARS: [char; 8] = ['▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];
    let runs = values.chunks(values.len().div_ceil(PLOT_WIDTH));
    let means: Vec<f64> = runs.map(|run| run.iter().sum::<f64>() / run.len() as f64).collect();
    let low = means.iter().copied().fold(f64::INFINITY, f64::min);
    let range = means.iter().map(|mean| mean - low).fold(f64::MIN_POSITIVE, f64::max);
    means.iter().map(|mean| BARS[(((mean - low) / range * 7.0).round() as usize).min(7)]).collect()
}

#[cfg(test)]
mod tests {
    use super::plot;

    #[test]
    fn plots_span_the_range_and_fit_the_width() {
        assert_eq!(plot(&[-7.0, 0.0, -3.0]), "▁█▅");
        assert_eq!(plot(&[2.0, 2.0]), "▁▁");
        assert_eq!(plot(&Vec::from_iter((0..1000).map(f64::from))).chars().count(), 40);
    }
}
