//! Gold links, whose files do not say where they count from or which side comes first.

use super::{
    line::LinkLine,
    reader::{Format, Records},
};
use crate::{
    advice::Advice,
    error::{Result, bail},
};

/// How a file of links differs from 0-based `source-target`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Convention {
    pub one_based: bool,
    pub swap: bool,
}

impl Convention {
    /// Parses a record of a gold file: sure links into the first column, the rest into `possible`.
    pub fn parse(self, records: &Records, index: usize, gold: &mut LinkLine) -> Result<()> {
        records.parse(index, gold)?;
        if !gold.columns[1].is_empty() {
            bail!(
                "{}: two columns of links, but gold links have one; the gold file comes first",
                records.place(index)
            );
        }
        self.undo(records, index, gold)
    }

    /// Makes the parsed `links` of a record 0-based and source first.
    pub fn undo(self, records: &Records, index: usize, links: &mut LinkLine) -> Result<()> {
        // JSON counts from 0. NAACL and A3 count from 1, which their readers have undone.
        let one_based = self.one_based && records.format() == Format::Lines;
        if !(Self { one_based, ..self }).apply(links) {
            bail!(
                advice: Advice::LinkConvention { one_based: Some(false), target_first: None },
                "{}: position 0, so these links do not count from 1",
                records.place(index)
            );
        }
        Ok(())
    }

    /// Makes `gold` 0-based and source first. False if it cannot be in this convention.
    pub fn apply(self, gold: &mut LinkLine) -> bool {
        if self.one_based {
            if gold.links().any(|link| link.source == 0 || link.target == 0) {
                return false;
            }
            for link in gold.links_mut() {
                (link.source, link.target) = (link.source - 1, link.target - 1);
            }
        }
        if self.swap {
            gold.swap();
        }
        true
    }
}
