//! A long product that takes a logarithm only when it nears the limits of a float.

#[derive(Clone, Copy)]
pub struct LogProduct {
    log: f64,
    rest: f64,
}

impl LogProduct {
    pub const ONE: Self = Self { log: 0.0, rest: 1.0 };

    #[inline(always)]
    pub fn times(&mut self, factor: impl Into<f64>) {
        self.rest *= factor.into();
        if !(1e-200..1e200).contains(&self.rest) {
            *self = Self { log: self.ln(), rest: 1.0 };
        }
    }

    #[inline(always)]
    pub fn exceeds_one(self) -> bool {
        if self.log == 0.0 { self.rest > 1.0 } else { self.ln() > 0.0 }
    }

    pub fn ln(self) -> f64 {
        self.log + libm::log(self.rest)
    }
}
