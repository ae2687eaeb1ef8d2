//! The settings that decide how fast a chain mixes, and never where it goes.

use serde::{Deserialize, Serialize};

use crate::{error::Result, store::sections::Sections};

/// A chain keeps its tuning, so that it goes on alike in every release.
#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct Tuning {
    /// The share of pairs whose customers are all reseated in a sweep. A link that stays put
    /// leaves its customers where they are, so without this the seating would hardly mix.
    pub reseated: f64,
    /// A move always gets a full trial unless it looks this many times worse than staying.
    pub slack: f64,
    /// Whether the guide allows for fertility, and flattens its weights less.
    pub sharp: bool,
}

impl Tuning {
    /// For a chain with no guide, and for one that was saved with no tuning.
    pub const PLAIN: Self = Self { reseated: 0.25, slack: 4.0, sharp: false };
    pub const GUIDED: Self = Self { reseated: 0.1, slack: 2.0, sharp: true };

    pub fn load(saved: &Sections) -> Result<Self> {
        let tuning = if saved.contains("tuning") { saved.get_json("tuning")? } else { Self::PLAIN };
        let sound = (0.0..=1.0).contains(&tuning.reseated) && tuning.slack >= 1.0;
        saved.ensure(sound, "tuning").map(|()| tuning)
    }

    pub fn save(&self, sections: &mut Sections) {
        sections.put_json("tuning", self);
    }
}
