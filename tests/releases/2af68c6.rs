//! This release added no item to `bayalign`. Its program uses its format, and the encoder's crate.

use bayalign::{Aligner, Options, Result};

#[test]
fn a_stored_model_keeps_its_four_parts() -> Result<()> {
    let aligner = Aligner::open("tests/fixtures/format-3/joint.counts.zst")?;
    let found = aligner.stream(&Options::new().scores(true))?.align([("the car", "el coche")])?;
    let parts = found[0].score_parts.unwrap();
    assert_eq!(
        found[0].score,
        Some(parts.related * parts.whole * parts.language * parts.translated)
    );
    let stored = r#"{"related": 0.5, "whole": 1.0, "language": 1.0, "translated": 0.5}"#;
    assert_eq!(serde_json::from_str::<bayalign::ScoreParts>(stored).unwrap().score(), 0.25);
    Ok(())
}

#[cfg(feature = "pretrained")]
#[allow(dead_code)]
#[path = "../../crates/encoder/tests/encoder/tiny.rs"]
mod tiny;

#[cfg(feature = "pretrained")]
#[test]
fn runs_an_encoder() -> bayalign_encoder::Result<()> {
    use bayalign_encoder::{Download, Encoder, Error, Files, Scratch, Simd};

    let folder = tempfile::tempdir().unwrap();
    tiny::Tiny::new(false, 128, 1, &[("red".into(), 1)]).write(folder.path(), "F32");
    let mut report =
        |Download { file, cache, done, size }: Download| cache.join(file).exists() && done < size;
    let files = Files::find(folder.path().to_str().unwrap(), &mut report)?;
    let mut encoder = Encoder::open(&files, Some(1))?;
    encoder.set_simd(Simd::available().find(|simd| !simd.name().is_empty()).unwrap());
    let pieces = encoder.pieces("red")?;
    let states = encoder.encode(&[&pieces], &mut Scratch::default())?;
    assert_eq!((encoder.layer(), states[0].len()), (1, pieces.len() * encoder.width()));
    assert!(encoder.hash() != 0 && encoder.products_per_piece() > 0);

    // The enum was released as exhaustive, so this has no arm for later kinds.
    let kind = |error: Error| match error {
        Error::NotFound(_) => "not found",
        Error::NoSuchLayer { wanted, layers } if wanted > layers => "layer",
        Error::Unreachable(_) | Error::Unsupported(_) | Error::Damaged(_) => "other",
        Error::NoSuchLayer { .. } | Error::Io { context: _, source: _ } | Error::Stopped => "other",
    };
    assert_eq!(kind(Files::find("./no such folder", &mut report).unwrap_err()), "not found");
    assert_eq!(kind(Encoder::open(&files, Some(99)).err().unwrap()), "layer");
    Ok(())
}
