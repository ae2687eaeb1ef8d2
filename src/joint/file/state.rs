//! A [`TrainingState`] as the sections of a state file.

use super::{
    compat::upgrade_state,
    exact::load_counts,
    jumps::{load_jumps, save_jumps},
    settings::{load_settings, save_settings},
};
use crate::{
    error::Result,
    joint::{
        counts::{
            soft_links::SoftLinks,
            state::{Prior, TrainingState},
        },
        gold::{annotations::Annotations, convention},
        repeats::roles::Repeats,
        score::calibration::CalibrationSums,
    },
    model::Model,
    sides::Direction,
    store::{counts::Counts, sections::Sections, state::State},
};

/// The default model that `state` holds. If it holds another or none, this is a new model, for
/// which any links in the state stand in for the first sweep.
pub fn load_state(state: &State) -> Result<TrainingState> {
    if Model::of(state)? != Some(Model::Joint) {
        return start_from_links(state);
    }
    let model = model_sections(state)?;
    let prior = match model.contains("prior.summary") {
        true => Some(load_prior(Counts::load(&model.under("prior"))?)?),
        false => None,
    };
    Ok(TrainingState {
        settings: load_settings(&model)?,
        sweeps: model.get_json::<u16>("sweeps")?.into(),
        is_new: false,
        calibration: CalibrationSums::load(&model)?,
        repeats: Repeats::load(&model, &state.corpus)?,
        links: SoftLinks::load(&model, &state.corpus)?,
        jumps: load_jumps(&model)?,
        prior,
        annotations: Annotations::load(&model.under("given"), &state.corpus)?,
        convention: model.under(convention::SECTIONS),
        ..TrainingState::new(&state.corpus)
    })
}

/// The sections of the default model in `state`.
pub fn model_sections(state: &State) -> Result<Sections> {
    upgrade_state(state.model_sections())
}

pub fn load_prior(file: Counts) -> Result<Prior> {
    Ok(Prior { counts: load_counts(&file)?, file })
}

fn start_from_links(state: &State) -> Result<TrainingState> {
    let mut directions = Vec::new();
    for direction in Direction::BOTH {
        if let Some(partners) = state.links(direction)? {
            directions.push((direction, partners));
        }
    }
    let mut new = TrainingState::new(&state.corpus);
    if !directions.is_empty() {
        new.links = SoftLinks::from_partners(&state.corpus, &directions)?;
        new.sweeps = 1;
    }
    Ok(new)
}

/// What becomes the `model.*` sections of a state file.
pub fn save_state(state: &TrainingState) -> Sections {
    let mut model = Sections::default();
    model.put_json("sweeps", &state.sweeps.min(u16::MAX.into()));
    save_settings(&state.settings, &mut model);
    state.repeats.save(&mut model);
    state.calibration.save(&mut model);
    state.links.save(&mut model);
    save_jumps(&state.jumps, &mut model);
    let mut given = Sections::default();
    state.annotations.save(&mut given);
    model.put_under("given", &given);
    model.put_under(convention::SECTIONS, &state.convention);
    if let Some(prior) = &state.prior {
        model.put_under("prior", &prior.file.sections());
    }
    model
}
