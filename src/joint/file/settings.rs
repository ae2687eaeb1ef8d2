//! The settings, in a state or a counts file.

use super::compat::stored_settings;
use crate::{error::Result, joint::model::settings::Settings, store::sections::Sections};

pub fn load_settings(model: &Sections) -> Result<Settings> {
    let settings = Settings { effort: model.get_json("effort")?, ..model.get_json("settings")? };
    model.ensure(settings.are_sound(), "settings")?;
    Ok(settings)
}

pub fn save_settings(settings: &Settings, model: &mut Sections) {
    model.put_json("effort", &settings.effort);
    model.put("settings", stored_settings(settings).into_bytes());
}
