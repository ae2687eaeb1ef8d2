//! Reads a trained state from standard input, and writes the features of each pair's score.

use std::io::{BufWriter, Write, stdout};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut out = BufWriter::new(stdout().lock());
    bayalign::cli::write_score_features("-".as_ref(), &mut out)?;
    Ok(out.flush()?)
}
