//! Checks on the options of the models.

use std::ops::RangeInclusive;

use crate::{
    error::{self, bail_usage},
    model::Model,
};

/// A parser for a number in `range`.
pub fn within(range: RangeInclusive<f64>) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| {
        let number = text.parse().ok().filter(|number| range.contains(number));
        number.ok_or_else(|| format!("expected a number from {} to {}", range.start(), range.end()))
    }
}

/// Each of `flags` is `(name, was it given?, does it apply to model?)`.
pub fn refuse_misplaced(flags: &[(&str, bool, bool)], model: Model) -> error::Result<()> {
    if let Some((flag, ..)) = flags.iter().find(|&&(_, given, applies)| given && !applies) {
        bail_usage!("--{flag} does not apply to --model {}", model.name());
    }
    Ok(())
}
