//! A [`FrozenModel`] as the sections of a counts file. Its tables are used where they lie, so
//! opening them costs the same whatever their size.

use super::{jumps::load_jumps, settings::load_settings};
use crate::{
    error::Result,
    joint::model::{
        affixes::{Affix, LEVELS},
        frozen::{FrozenModel, Levels},
        jumps::Purpose,
        word_index::WordIndex,
    },
    kernel::link_table::LinkTable,
    sides::{BySide, Side},
    store::sections::Sections,
};

/// Reads the settings, the jumps and the numbers of tokens, which must have been verified. The
/// tables are not read.
pub fn map_frozen(model: &Sections) -> Result<FrozenModel> {
    let settings = load_settings(model)?;
    let tables = model.under("tables");
    let levels = settings.affixes().map(|&affix| map_levels(affix, &tables.under(affix.name())));
    let swept_tokens = BySide::from_fn(|side| tables.get(&swept_section(side)));
    Ok(FrozenModel::new(
        settings,
        levels.transpose()?,
        swept_tokens.transpose()?,
        tables.get_json("tokens")?,
        load_jumps(model)?,
        Purpose::Decoding,
    ))
}

fn map_levels(affix: Affix, sections: &Sections) -> Result<Levels> {
    let table = |level: usize| LinkTable::load_unchecked(&sections.under(&level.to_string()));
    let index = |side, level| Ok(WordIndex { slots: sections.get(&index_section(side, level))? });
    let indices = BySide::from_fn(|side| for_each_level(|level| index(side, level)));
    Ok(Levels { affix, tables: for_each_level(table)?, indices: indices.transpose()? })
}

fn for_each_level<T>(load: impl Fn(usize) -> Result<T>) -> Result<[T; LEVELS]> {
    Ok([load(0)?, load(1)?, load(2)?])
}

/// Adds the tables to a `model` that has the exact counts and the settings already.
pub fn save_frozen(frozen: &FrozenModel, model: &mut Sections) {
    let mut tables = Sections::default();
    tables.put_json("tokens", &frozen.tokens);
    for side in Side::BOTH {
        tables.put(&swept_section(side), frozen.swept_tokens[side].clone());
    }
    for levels in frozen.levels.iter() {
        let mut sections = Sections::default();
        for (level, table) in levels.tables.iter().enumerate() {
            sections.put_under(&level.to_string(), &table.sections());
            for side in Side::BOTH {
                sections
                    .put(&index_section(side, level), levels.indices[side][level].slots.clone());
            }
        }
        tables.put_under(levels.affix.name(), &sections);
    }
    model.put_under("tables", &tables);
}

fn swept_section(side: Side) -> String {
    format!("swept.{}", side.name())
}

fn index_section(side: Side, level: usize) -> String {
    format!("index.{}.{level}", side.name())
}
