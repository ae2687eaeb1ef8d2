//! Writes the vector of each word on standard input, as 32-bit floats, and reports the speed.
//!
//! Usage: vectors MODEL LAYER [SIMD] < sentences > vectors

use std::{
    error::Error,
    io::{self, Write},
    time::Instant,
};

use bayalign_encoder::{Encoder, Files, Scratch, Sentence, Simd};

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let [model, layer, simd @ ..] = &arguments[..] else {
        return Err("usage: vectors MODEL LAYER [SIMD]".into());
    };
    let mut encoder = Encoder::open(&Files::find(model, &mut |_| true)?, Some(layer.parse()?))?;
    let simd = Simd::available().find(|it| simd.iter().all(|name| name == it.name()));
    encoder.set_simd(simd.ok_or("this CPU lacks those instructions")?);

    let text = io::read_to_string(io::stdin())?;
    let cut = |line: &str| line.split_whitespace().map(|word| encoder.pieces(word)).collect();
    let lines: Vec<Vec<_>> = text.lines().map(cut).collect::<Result<_, _>>()?;
    let (mut scratch, mut seconds) = (Scratch::default(), 0.0);
    let mut output = io::BufWriter::new(io::stdout().lock());
    for lines in lines.chunks(64) {
        let sentences: Vec<Sentence> =
            lines.iter().map(|line| line.iter().map(Vec::as_slice).collect()).collect();
        let start = Instant::now();
        let vectors = encoder.encode(&sentences, &mut scratch)?;
        seconds += start.elapsed().as_secs_f64();
        vectors.iter().try_for_each(|it| output.write_all(bytemuck::cast_slice(it)))?;
    }
    let pieces = lines.iter().flatten().map(Vec::len).sum::<usize>() + 2 * lines.len();
    let products = (pieces * encoder.products_per_piece()) as f64;
    eprintln!(
        "{pieces} pieces in {seconds:.3} s: {:.1} billion products a second",
        products / seconds / 1e9
    );
    Ok(output.flush()?)
}
