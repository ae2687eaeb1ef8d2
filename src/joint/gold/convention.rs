//! The examples and the linker that was fitted to them, as states and counts files store both.

use super::{
    example::{Example, load_examples},
    fit::{Gain, fit},
};
use crate::{advice::note, error::Result, store::sections::Sections};

/// The sections of a convention have this prefix among those of the model.
pub const SECTIONS: &str = "convention";

/// Fits a linker to `examples`, and says what it gains. One that does harm is left out.
pub fn learn(mut examples: Vec<Example>) -> (Sections, Option<Gain>) {
    let mut sections = Sections::default();
    if examples.is_empty() {
        return (sections, None);
    }
    let (linker, gain) = fit(&mut examples);
    sections.put_json("examples", &examples);
    match gain {
        Some(Gain { pairs, before, after, is_loss: true }) => note!(
            "in cross-validation on {pairs} gold pairs, learning from them raises AER from {before:.1} to {after:.1}; so their conventions are not used, only their word translations"
        ),
        Some(Gain { pairs, before, after, .. }) => {
            note!(
                "in cross-validation on {pairs} gold pairs, learning from them changes AER from {before:.1} to {after:.1}"
            );
            linker.save(&mut sections);
        }
        None => linker.save(&mut sections),
    }
    (sections, gain)
}

/// The convention of a sum, whose `parts` each had one. It rests on all their examples.
pub fn merged(parts: &[Sections]) -> Result<Sections> {
    let mut parts = parts.iter().filter(|part| part.contains("examples"));
    if parts.clone().count() <= 1 {
        return Ok(parts.next().cloned().unwrap_or_default());
    }
    let examples = parts.map(load_examples).collect::<Result<Vec<_>>>()?;
    Ok(learn(examples.concat()).0)
}
