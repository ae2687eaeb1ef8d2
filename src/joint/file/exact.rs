//! [`ExactCounts`] as the sections of a counts file.

use super::{
    compat::{has_weighted_tokens, upgrade_counts},
    jumps::{load_jumps, save_jumps},
};
use crate::{
    error::{Result, bail},
    joint::{counts::exact::ExactCounts, score::calibration::CalibrationSums},
    model::Model,
    sides::{BySide, Side},
    store::{
        array::Array,
        counts::{Counts, Summary},
        sections::Sections,
        sums::sort_by_words,
    },
};

pub fn load_counts(file: &Counts) -> Result<ExactCounts> {
    let model = upgrade_counts(file)?;
    let by_word = |name: &str| {
        let load =
            |side: Side| model.get_exact(&section(name, side), file.vocabularies[side].len());
        BySide::from_fn(load).transpose()
    };
    Ok(ExactCounts {
        vocabularies: file.vocabularies.clone(),
        links: file.links.clone(),
        frequencies: by_word("frequencies")?,
        swept_tokens: by_word("swept")?,
        jumps: load_jumps(&model)?,
        calibration: CalibrationSums::load(&model)?,
    })
}

pub fn save_counts(counts: ExactCounts, summary: Summary) -> Counts {
    let mut model = Sections::default();
    for side in Side::BOTH {
        model.put(&section("frequencies", side), counts.frequencies[side].clone());
        model.put(&section("swept", side), counts.swept_tokens[side].clone());
    }
    save_jumps(&counts.jumps, &mut model);
    counts.calibration.save(&mut model);
    let mut links = counts.links;
    if !links.is_sorted() {
        let mut sorted = links.to_vec();
        sort_by_words(&mut sorted);
        links = sorted.into();
    }
    Counts { summary, vocabularies: counts.vocabularies, links, model }
}

fn section(name: &str, side: Side) -> String {
    format!("weighted.{name}.{}", side.name())
}

/// Each word's tokens in the pairs that the links of `file` come from, in 255ths. `None` if its
/// model does not say.
pub fn swept_tokens(file: &Counts) -> Result<Option<BySide<Array<u64>>>> {
    if !has_weighted_tokens(file) {
        return Ok(None);
    }
    Ok(Some(load_counts(file)?.swept_tokens))
}

/// Fails unless the counts file `name`, which has this `summary`, holds the default model.
pub fn require_joint(summary: &Summary, name: &str) -> Result<()> {
    if summary.model != Model::Joint.name() {
        bail!("{name} holds the model `{}`, and this needs the counts of `joint`", summary.model);
    }
    Ok(())
}
