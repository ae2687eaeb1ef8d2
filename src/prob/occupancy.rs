//! The customers and tables of a restaurant, or of one of its dishes.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Occupancy {
    pub customers: u32,
    pub tables: u32,
}

/// A size, and the number of tables that have it.
pub type Tables = [u32; 2];

impl Occupancy {
    /// The tables, largest first, if the two numbers leave them no choice, as they mostly do.
    /// Either entry may have no tables.
    #[inline(always)]
    pub fn implied_tables(self) -> Option<[Tables; 2]> {
        let Self { customers, tables } = self;
        let others = tables.saturating_sub(1);
        let largest = customers.saturating_sub(others);
        ((others == 0) | (largest <= 2)).then_some([[largest, tables - others], [1, others]])
    }

    /// After one table has changed its size, where 0 is no table.
    #[inline(always)]
    pub fn resized(self, from: u32, to: u32) -> Self {
        Self {
            customers: self.customers.saturating_add(to).saturating_sub(from),
            tables: (self.tables + u32::from(from == 0)).saturating_sub(u32::from(to == 0)),
        }
    }

    /// It is 0 if there are no customers.
    #[inline(always)]
    pub fn packed(self) -> u64 {
        let tables = self.tables * u32::from(self.customers > 0);
        u64::from(tables) << 32 | u64::from(self.customers)
    }

    #[inline(always)]
    pub fn unpacked(bits: u64) -> Self {
        Self { customers: bits as u32, tables: (bits >> 32) as u32 }
    }
}
