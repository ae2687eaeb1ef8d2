//! The jump counts, in a state or a counts file. Each direction's stand under the name of the side
//! that it generates.

use crate::{
    error::Result,
    joint::model::jumps::{CONTEXTS, FREQUENT_WORDS, JumpCounts},
    kernel::hmm::BUCKETS,
    sides::{ByDirection, Direction},
    store::{sections::Sections, strings::Strings},
};

pub fn load_jumps(model: &Sections) -> Result<ByDirection<JumpCounts>> {
    ByDirection::from_fn(|direction| load_direction(&model.under(&prefix(direction)))).transpose()
}

fn load_direction(sections: &Sections) -> Result<JumpCounts> {
    let frequent_words = Strings::load(sections, "frequent")?;
    sections.ensure(frequent_words.len() <= FREQUENT_WORDS, "frequent words")?;
    let contexts = sections.get::<u32>("contexts")?;
    let rows = sections.get_exact::<[u64; BUCKETS]>("counts", contexts.len())?;
    sections
        .ensure(contexts.iter().all(|&context| (context as usize) < CONTEXTS), "jump contexts")?;
    let mut jumps = JumpCounts::for_words(frequent_words);
    for (&context, row) in contexts.iter().zip(rows.iter()) {
        *jumps.row_mut(context as usize) = *row;
    }
    jumps.edges = sections.get_exact("edges", 1)?[0];
    Ok(jumps)
}

pub fn save_jumps(jumps: &ByDirection<JumpCounts>, model: &mut Sections) {
    for direction in Direction::BOTH {
        let jumps = &jumps[direction];
        let (contexts, rows): (Vec<u32>, Vec<[u64; BUCKETS]>) =
            jumps.counted_contexts().map(|(context, row)| (context as u32, *row)).unzip();
        let mut sections = Sections::default();
        jumps.frequent_words.save(&mut sections, "frequent");
        sections.put("contexts", contexts);
        sections.put("counts", rows);
        sections.put("edges", vec![jumps.edges]);
        model.put_under(&prefix(direction), &sections);
    }
}

fn prefix(direction: Direction) -> String {
    format!("jumps.{}", direction.generated().name())
}
