//! A tiny encoder, against a plain reference and against `tokenizers`.

mod reference;
mod tiny;

use std::{fs, path::Path};

use bayalign_encoder::{Encoder, Error, Files, Result, Scratch, Simd};
use tiny::{LAYERS, Tiny, WINDOW};

fn model(is_roberta: bool, width: usize) -> Tiny {
    let pieces = "▁ a b c ab bc ▁a ▁ab ▁abc cab aa ##a ##b ##bc é fi ,".split(' ');
    Tiny::new(is_roberta, width, 1, &Vec::from_iter(pieces.map(String::from).zip(0..)))
}

fn open(folder: &Path, layer: Option<usize>) -> Result<Encoder> {
    Encoder::open(&Files::find(folder.to_str().unwrap(), &mut |_| false)?, layer)
}

fn sentence(len: usize) -> Vec<u32> {
    (0..len).map(|at| ((at * at + len) % 17 + 4) as u32).collect()
}

fn encode(encoder: &Encoder, pieces: &[u32]) -> Vec<f32> {
    encoder.encode(&[pieces], &mut Scratch::default()).unwrap().remove(0)
}

/// The largest root mean square error of any piece. States have a size of about 1.
fn error(found: &[f32], expected: &[Vec<f64>]) -> f64 {
    let width = expected[0].len();
    assert_eq!(found.len(), expected.len() * width);
    let squares = |(found, expected): (&[f32], &Vec<f64>)| {
        found.iter().zip(expected).map(|(&a, b)| (f64::from(a) - b).powi(2)).sum::<f64>()
    };
    (found.chunks(width).zip(expected).map(squares).fold(0.0, f64::max) / width as f64).sqrt()
}

#[test]
fn states_agree_with_the_reference_at_every_layer() {
    for (is_roberta, width, dtype) in [(false, 40, "F32"), (true, 136, "F32"), (true, 64, "BF16")] {
        let (folder, model) = (tempfile::tempdir().unwrap(), model(is_roberta, width));
        model.write(folder.path(), dtype);
        for layer in 0..=LAYERS {
            let encoder = open(folder.path(), Some(layer)).unwrap();
            let allowed = if layer == 0 && dtype == "F32" { 1e-5 } else { 0.05 };
            for pieces in [1, 5, WINDOW - 2].map(sentence) {
                let error =
                    error(&encode(&encoder, &pieces), &reference::states(&model, &pieces, layer));
                assert!(error < allowed, "{error} at layer {layer} of width {width}");
            }
        }
    }
}

#[test]
fn the_bits_are_the_same_on_every_path_and_in_every_batch() {
    let folder = tempfile::tempdir().unwrap();
    model(true, 136).write(folder.path(), "F32");
    let (mut encoder, mut scratch) = (open(folder.path(), None).unwrap(), Scratch::default());
    let sentences = [3, 0, 17, 70, 1, 22, 23, 9, 16].map(sentence);
    let alone = Vec::from_iter(sentences.iter().map(|pieces| encode(&encoder, pieces)));
    for simd in Simd::available() {
        encoder.set_simd(simd);
        assert!(encoder.encode(&sentences, &mut scratch).unwrap() == alone, "{}", simd.name());
    }
}

#[test]
fn a_long_sentence_gets_each_state_from_a_window() {
    let (folder, model) = (tempfile::tempdir().unwrap(), model(false, 40));
    model.write(folder.path(), "F32");
    let (encoder, pieces) = (open(folder.path(), None).unwrap(), sentence(30));
    let [first, last] = [0..22, 8..30].map(|window| reference::states(&model, &pieces[window], 2));
    assert!(error(&encode(&encoder, &pieces), &[&first[..15], &last[7..]].concat()) < 0.05);
}

#[test]
fn words_are_cut_as_tokenizers_cuts_them() {
    for is_roberta in [false, true] {
        let folder = tempfile::tempdir().unwrap();
        model(is_roberta, 8).write(folder.path(), "F32");
        let ours = open(folder.path(), None).unwrap();
        let theirs =
            tokenizers::Tokenizer::from_file(folder.path().join("tokenizer.json")).unwrap();
        let letters = ["", "a", "b", "c", "e\u{301}", "ﬁ", "京", ","];
        for number in 0..1 << 15 {
            let word = String::from_iter((0..5).map(|place| letters[number >> (3 * place) & 7]));
            let encoding = theirs.encode(&*word, false).unwrap();
            let expected = match encoding.get_ids() {
                [4, rest @ ..] if is_roberta => rest,
                all => all,
            };
            assert_eq!(ours.pieces(&word).unwrap(), expected, "{word}");
        }
        assert!(ours.pieces(&"a,".repeat(100_000)).unwrap().len() == 16);
    }
}

#[test]
fn a_damaged_or_unsupported_model_is_named_with_its_fault() {
    let (folder, mut model) = (tempfile::tempdir().unwrap(), model(true, 8));
    let refuses = |phrases: [&str; 2]| {
        let run = |it: Encoder| it.encode(&[it.pieces("abc")?], &mut Scratch::default());
        let message = open(folder.path(), None).and_then(run).unwrap_err().to_string();
        assert!(phrases.iter().all(|phrase| message.contains(phrase)), "{message}");
    };
    for (file, old, new, phrase) in [
        ("config.json", "xlm-roberta", "gpt2", "type is gpt2"),
        ("config.json", "gelu", "swish", "hidden_act is swish"),
        ("config.json", "heads\":4", "heads\":0", "dimensions are invalid"),
        ("config.json", "size\":8", "size\":12", "does not fit"),
        ("config.json", "{", "", "damaged"),
        ("tokenizer.json", "Metaspace", "Other", "damaged"),
        ("tokenizer.json", "post_processor", "other", "start and end"),
        ("model.safetensors", "F32", "I32", "only F32"),
        ("model.safetensors", "layer.1.", "layer.7.", "no tensor encoder.layer.1."),
        ("model.safetensors", "word_emb", "bird_emb", "no tensor"),
    ] {
        model.write(folder.path(), "F32");
        let mut bytes = fs::read(folder.path().join(file)).unwrap();
        let at = bytes.windows(old.len()).position(|it| it == old.as_bytes()).unwrap();
        bytes.splice(at..at + old.len(), new.bytes());
        fs::write(folder.path().join(file), bytes).unwrap();
        refuses([file, phrase]);
    }

    model.write(folder.path(), "F32");
    assert!(matches!(open(folder.path(), Some(4)), Err(Error::NoSuchLayer { layers: 3, .. })));
    let weights = folder.path().join("model.safetensors");
    let bytes = fs::read(&weights).unwrap();
    for len in [0, 5, 100, bytes.len() - 1] {
        fs::write(&weights, &bytes[..len]).unwrap();
        refuses(["model.safetensors", "is damaged"]);
    }
    fs::rename(&weights, folder.path().join("pytorch_model.bin")).unwrap();
    refuses(["has no model.safetensors", "save_pretrained"]);
    for value in [f32::NAN, f32::MAX] {
        model.tensors.get_mut("embeddings.LayerNorm.weight").unwrap().1.fill(value);
        model.write(folder.path(), "F32");
        refuses(["model.safetensors", "not numbers"]);
    }
}
