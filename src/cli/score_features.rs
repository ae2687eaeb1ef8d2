//! What `fitting/fit_score.py` reads. It is no command of the product.

use std::{io::Write, path::Path};

use strum::VariantArray;

use crate::{
    error::{Context, Result, bail},
    joint::{Feature, JointDecoder},
    store::state::State,
};

/// Writes a line with the names of the score's features. Then it writes their values for each pair
/// of a trained state, as `f32`.
pub fn write_score_features(state: &Path, out: &mut impl Write) -> Result<()> {
    let state = State::open(state)?;
    if !state.corpus.skipped.is_empty() {
        bail!("{} has skipped lines, so its pairs would not match their labels", state.name());
    }
    let mut write = |bytes: &[u8]| out.write_all(bytes).context(|| "cannot write the features");
    let names = Vec::from_iter(Feature::VARIANTS.iter().map(<&str>::from));
    write((names.join(" ") + "\n").as_bytes())?;
    JointDecoder::new(&state)?.for_each_features(|values| write(bytemuck::cast_slice(values)))
}
