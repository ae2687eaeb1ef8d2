//! Writes the state of each piece of the text on standard input, as 32-bit floats, and reports the
//! speed. `.ci/encoder` and `benches/pretrained.py` use it.
//!
//! Usage: states MODEL LAYER [SIMD] < sentences > states

use std::{
    error::Error,
    io::{self, Write},
    time::Instant,
};

use bayalign_encoder::{Encoder, Files, Scratch, Simd};

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let [model, layer, simd @ ..] = &arguments[..] else {
        return Err("usage: states MODEL LAYER [SIMD]".into());
    };
    let mut encoder = Encoder::open(&Files::find(model, &mut |_| true)?, Some(layer.parse()?))?;
    let simd = Simd::available().find(|it| simd.iter().all(|name| name == it.name()));
    encoder.set_simd(simd.ok_or("this CPU lacks those instructions")?);

    let text = io::read_to_string(io::stdin())?;
    let cut = |line: &str| -> bayalign_encoder::Result<_> {
        let words = line.split_whitespace().map(|word| encoder.pieces(word));
        Ok(words.collect::<Result<Vec<_>, _>>()?.concat())
    };
    let lines = text.lines().map(cut).collect::<Result<Vec<_>, _>>()?;
    let (mut scratch, mut seconds) = (Scratch::default(), 0.0);
    let mut output = io::BufWriter::new(io::stdout().lock());
    for lines in lines.chunks(64) {
        let start = Instant::now();
        let states = encoder.encode(lines, &mut scratch)?;
        seconds += start.elapsed().as_secs_f64();
        states.iter().try_for_each(|it| output.write_all(bytemuck::cast_slice(it)))?;
    }
    let pieces = lines.iter().map(Vec::len).sum::<usize>() + 2 * lines.len();
    let products = (pieces * encoder.products_per_piece()) as f64;
    eprintln!(
        "{pieces} pieces in {seconds:.3} s: {:.1} billion products a second",
        products / seconds / 1e9
    );
    Ok(output.flush()?)
}
