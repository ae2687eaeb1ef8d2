//! Upper bounds on sparse counts, in a table that is small enough to stay in the cache.

/// Many counts share each place, and it holds at least the greatest of them. The contexts of one
/// outcome lie side by side, so the frequent ones share a cache line.
#[derive(Clone)]
pub struct Ceilings {
    bytes: Vec<u8>,
    /// Takes a hash down to a place.
    shift: u32,
}

impl Ceilings {
    /// With at least `len` places.
    pub fn new(len: usize) -> Self {
        let len = len.clamp(2, 1 << 31).next_power_of_two();
        Self { bytes: vec![0; len], shift: 32 - len.ilog2() }
    }

    #[inline(always)]
    pub fn place(&self, context: u32, outcome: u32) -> u32 {
        (outcome.wrapping_mul(0x9e37_79b9) >> self.shift).wrapping_add(context) & !0 >> self.shift
    }

    /// For each place, the greatest byte of its [rough counts](super::rough_counts).
    #[inline(always)]
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    #[inline(always)]
    pub fn raise(&mut self, place: u32, byte: u8) {
        let ceiling = &mut self.bytes[place as usize];
        *ceiling = byte.max(*ceiling);
    }

    pub fn clear(&mut self) {
        self.bytes.fill(0);
    }
}
