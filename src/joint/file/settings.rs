//! The settings, in a state or a counts file.

use super::compat::stored_settings;
use crate::{
    error::Result,
    joint::model::settings::{Scoring, Settings},
    store::sections::Sections,
};

const SCORE_WEIGHTS: &str = "settings.score-weights";

pub fn load_settings(model: &Sections) -> Result<Settings> {
    let mut settings =
        Settings { effort: model.get_json("effort")?, ..model.get_json("settings")? };
    model.ensure(settings.are_sound(), "settings")?;
    if let Scoring::Fitted(fitted) = &mut settings.scoring {
        fitted.weights = String::from_utf8_lossy(&model.get(SCORE_WEIGHTS)?).into_owned().into();
    }
    Ok(settings)
}

pub fn save_settings(settings: &Settings, model: &mut Sections) {
    model.put_json("effort", &settings.effort);
    model.put("settings", stored_settings(settings).into_bytes());
    if let Scoring::Fitted(fitted) = &settings.scoring {
        model.put(SCORE_WEIGHTS, fitted.weights.as_bytes().to_vec());
    }
}
