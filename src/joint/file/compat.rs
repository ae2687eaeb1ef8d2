//! Old formats. The sections of an old file are turned into today's as it is opened.
//!
//! | format | what it lacks |
//! |---|---|
//! | 1 | settings; the edges of paths; weighted tokens, since every pair counted in full |
//! | 1 and 2 | the growth of the concentrations; a list of the pairs that have links, since all did |
//! | 1 to 3 | fitted weights for the score. Their settings say how they score instead |
//! | 1 to 3 | the settings for extra words, which are then not attached; a person's links |
//!
//! Repeats, calibration and the sample of pairs need nothing here. Format 1 lacks them too, but
//! today's files may as well.

use std::cmp::max_by_key;

use serde_json::{Map, Value};

use crate::{
    error::Result,
    joint::{
        counts::exact::in_255ths,
        model::{
            jumps::Edges,
            settings::{
                Effort, EncoderSettings, FertilitySettings, Growth, NullSettings, Order, Schedule,
                Scoring, Settings, SpellingSettings,
            },
        },
    },
    links::FULL_LINK,
    sides::Side,
    store::{container::Container, counts::Counts, sections::Sections},
};

/// Growth that starts at a size which no corpus reaches.
const NO_GROWTH: Growth = Growth { tokens: [1e30, 1e31], concentrations: [8.0, 8.0, 6.0] };

/// What the models of format 1 were made with. Never change these.
const FORMAT_1: Settings = Settings {
    effort: Effort::Quick,
    quick: Schedule {
        sweeps: 6,
        on_all_pairs: 1,
        enough_tokens: None,
        warm_up_tokens: 440_000,
        settling: [2, 2],
        with_suffixes: 0,
        fertility_rounds: 0,
        threshold: 0.3,
    },
    thorough: Schedule {
        sweeps: 30,
        on_all_pairs: 4,
        enough_tokens: None,
        warm_up_tokens: 440_000,
        settling: [1, 3],
        with_suffixes: 6,
        fertility_rounds: 3,
        threshold: 0.4,
    },
    repeat_margin: 0.0,
    spelling: SpellingSettings { least_overlap: 0.3, gain: 14.0 },
    // No file of format 1 has an encoder's similarities, but one may be given them.
    encoder: EncoderSettings {
        offset: 0.12,
        rivalry: 0.75,
        base_gain: 14.0,
        final_gain: 3.0,
        most_base: 1e6,
        concentration: 5.0,
    },
    concentrations: [8.0, 8.0, 6.0],
    growth: NO_GROWTH,
    suffix_concentrations: [300.0, 30.0, 20.0],
    most_suffix_ratio: 1e6,
    doubt: 0.1,
    null: NullSettings { least: 0.02, gain: 0.3, prior: 3.0, first: 0.1 },
    order: Order {
        tension: 6.0,
        decay: 1.5,
        leftward: 0.0,
        tempers: false,
        edge_prior: None,
        context_prior: 20.0,
        bucket_prior: 0.5,
    },
    fertility: FertilitySettings { unpicked: 3.0, second_pick: 0.2, neighbours: 1.0 },
    lightest_link: 0.06,
    attachment: 0.0,
    extra_words: None,
    scoring: Scoring::LogRatio,
};

/// The settings that were added after format 2, by their names in a file. Each has the value, as
/// JSON, under which an older model aligns as it did.
fn added_settings() -> Vec<(&'static str, String)> {
    vec![("growth", to_json(&NO_GROWTH))]
}

/// The model of a state, in today's format.
pub fn upgrade_state(mut model: Sections) -> Result<Sections> {
    upgrade_settings(&mut model)?;
    add_edges(&mut model, "");
    list_every_pair(&mut model, "")?;
    if model.contains("unfinished.totals") {
        add_edges(&mut model, "unfinished.");
        list_every_pair(&mut model, "unfinished.")?;
    }
    Ok(model)
}

/// The model of a counts file that has been verified whole, in today's format.
pub fn upgrade_counts(counts: &Counts) -> Result<Sections> {
    let mut model = counts.model.clone();
    upgrade_settings(&mut model)?;
    add_edges(&mut model, "");
    if !has_weighted_tokens(counts) {
        for side in Side::BOTH {
            let name = side.name();
            let vocabulary = &counts.vocabularies[side];
            let swept = model.get_exact(&format!("swept.{name}"), vocabulary.len())?;
            model.put(&format!("weighted.swept.{name}"), in_255ths(&swept));
            model.put(&format!("weighted.frequencies.{name}"), in_255ths(&vocabulary.frequencies));
        }
    }
    Ok(model)
}

/// The model of a counts file that is read in place, in today's format. Its settings must have
/// been verified.
pub fn upgrade_mapped(file: &Container) -> Result<Sections> {
    let mut model = file.unchecked_sections().under("model");
    upgrade_settings(&mut model)?;
    add_edges(&mut model, "");
    if !model.contains("tables.swept.source") {
        for name in Side::BOTH.map(Side::name) {
            let swept = model.get(&format!("swept.{name}"))?;
            file.check(&swept)?;
            model.put(&format!("tables.swept.{name}"), in_255ths(&swept));
        }
    }
    Ok(model)
}

/// Whether these are counts of the default model, from format 2 on.
pub fn has_weighted_tokens(counts: &Counts) -> bool {
    counts.model.contains("weighted.swept.source")
}

fn upgrade_settings(model: &mut Sections) -> Result<()> {
    if !model.contains("settings") {
        model.put_json("settings", &FORMAT_1);
    }
    let mut settings: Map<String, Value> = model.get_json("settings")?;
    for (name, value) in added_settings() {
        settings.entry(name).or_insert_with(|| value.parse().expect("it was written as JSON"));
    }
    model.put_json("settings", &settings);
    Ok(())
}

/// Gives the jump counts under `prefix` empty counts of edges, if they have none.
fn add_edges(model: &mut Sections, prefix: &str) {
    for side in Side::BOTH {
        let name = format!("{prefix}jumps.{}.edges", side.name());
        if !model.contains(&name) {
            model.put(&name, vec![Edges::default()]);
        }
    }
}

/// Says that every pair has an entry in the soft links under `prefix`, if nothing else is said.
fn list_every_pair(model: &mut Sections, prefix: &str) -> Result<()> {
    let listed = format!("{prefix}listed");
    if !model.contains(&listed) {
        let pairs = model.get::<u64>(&format!("{prefix}bounds"))?.len().saturating_sub(1);
        let bits_from = |first: usize| u64::MAX >> (64 - (pairs - first).min(64));
        model.put(&listed, Vec::from_iter((0..pairs).step_by(64).map(bits_from)));
        model.put_json(&format!("{prefix}pairs"), &pairs);
    }
    Ok(())
}

/// The JSON that a file stores. What opening added to an old model is left out again, so that the
/// model keeps its bytes.
pub fn stored_settings(settings: &Settings) -> String {
    let mut stored = to_json(settings);
    for (name, value) in added_settings() {
        // What follows the value is matched too, so that 0.0 is not found in 0.05.
        for next in [",", "}"] {
            stored = stored.replace(&format!(",\"{name}\":{value}{next}"), next);
        }
    }
    stored
}

/// The settings for the sum of two models. They are those of the later format, at the greater
/// effort. The sum learns word order if either model does. Which model comes first does not matter.
pub fn merged_settings(one: Settings, other: Settings) -> Settings {
    let effort = one.effort.max(other.effort);
    let order =
        max_by_key(one.order, other.order, |order| (order.edge_prior.is_some(), to_json(order)));
    let [one, other] = [one, other].map(|settings| Settings { effort, order, ..settings });
    // Within a format, the text only breaks the tie.
    max_by_key(one, other, |settings| (format_of(settings), format!("{settings:?}")))
}

/// The format of the release that makes models with these settings.
fn format_of(settings: &Settings) -> u32 {
    match settings.scoring {
        Scoring::LogRatio => 1,
        Scoring::HandSet(_) if settings.growth == NO_GROWTH => 2,
        Scoring::HandSet(_) => 3,
        Scoring::Fitted(_) => 4,
    }
}

/// Tells one prior from another. Checkpoints of format 1 store this hash, so it covers only what
/// that format has, in the form that it has there.
pub fn prior_fingerprint(prior: &Counts) -> u64 {
    let mut model = Sections::default();
    for (name, bytes) in prior.model.iter() {
        let is_jumps = name.starts_with("jumps.") && !name.ends_with(".edges");
        if is_jumps || name.starts_with("swept.") || name == "effort" || name == "sweeps" {
            model.put(name, bytes.clone());
        }
        if let Some(side) = name.strip_prefix("weighted.swept.")
            && let Some(swept) = bytes.cast::<u64>()
        {
            let whole_tokens = swept.iter().map(|tokens| tokens / FULL_LINK);
            model.put(&format!("swept.{side}"), Vec::from_iter(whole_tokens));
        }
    }
    Counts { model, ..prior.clone() }.sections().fingerprint()
}

fn to_json(value: &impl serde::Serialize) -> String {
    serde_json::to_string(value).expect("settings have string keys")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::joint::file::settings::{load_settings, save_settings};

    fn saved_and_opened(settings: Settings) -> Result<Settings> {
        let mut model = Sections::default();
        save_settings(&settings, &mut model);
        upgrade_settings(&mut model)?;
        load_settings(&model)
    }

    #[test]
    fn settings_come_back_as_they_were_unless_they_would_not_stay_finite() {
        assert_eq!(saved_and_opened(Settings::CURRENT).unwrap(), Settings::CURRENT);
        assert_eq!(saved_and_opened(FORMAT_1).unwrap(), FORMAT_1);
        assert!(saved_and_opened(Settings { doubt: 0.0, ..Settings::CURRENT }).is_err());
    }

    #[test]
    fn an_old_model_neither_grows_nor_is_stored_with_growth() {
        assert_eq!(FORMAT_1.grown_concentrations(u64::MAX), FORMAT_1.concentrations);
        assert!(!stored_settings(&FORMAT_1).contains("growth"));
        assert!(stored_settings(&Settings::CURRENT).contains("growth"));
    }
}
