//! A tiny encoder with seeded random weights, written as `transformers` would write it.

use std::{collections::BTreeMap, fs, path::Path};

use serde_json::json;

pub const LAYERS: usize = 3;
pub const HEADS: usize = 4;
pub const WINDOW: usize = 24;
/// The ids of the pieces that start and end a sentence.
pub const MARKS: [u32; 2] = [0, 2];
const SPECIAL: [&str; 4] = ["<s>", "<pad>", "</s>", "<unk>"];

pub struct Tiny {
    /// XLM-R with a unigram vocabulary, or else BERT with WordPiece.
    pub is_roberta: bool,
    pub width: usize,
    pub pieces: Vec<String>,
    /// Each one's shape and values.
    pub tensors: BTreeMap<String, (Vec<usize>, Vec<f32>)>,
}

/// Evenly spread, with a standard deviation of about `spread`.
fn random(seed: u64, len: usize, spread: f32) -> Vec<f32> {
    let draw = |at: usize| xxhash_rust::xxh3::xxh3_64_with_seed(&at.to_le_bytes(), seed) >> 40;
    (0..len).map(|at| (draw(at) as f32 / (1 << 24) as f32 - 0.5) * 3.5 * spread).collect()
}

impl Tiny {
    /// Pieces of the same meaning get the same embedding. Their ids start at 4.
    pub fn new(is_roberta: bool, width: usize, seed: u64, meanings: &[(String, u64)]) -> Self {
        let (mut tensors, inner) = (BTreeMap::new(), 2 * width - 3);
        let mut add = |name: String, shape: Vec<usize>, mean: f32, spread| {
            let values = random(seed << 32 | tensors.len() as u64, shape.iter().product(), spread);
            tensors.insert(name, (shape, Vec::from_iter(values.iter().map(|it| it + mean))));
        };
        let positions = WINDOW + if is_roberta { 2 } else { 0 };
        add("embeddings.position_embeddings.weight".into(), vec![positions, width], 0.0, 0.2);
        add("embeddings.token_type_embeddings.weight".into(), vec![2, width], 0.0, 0.2);
        let mut norms = vec!["embeddings".to_owned()];
        for layer in (0..LAYERS).map(|layer| format!("encoder.layer.{layer}")) {
            for (name, outputs, inputs, gain) in [
                ("attention.self.query", width, width, 1.5),
                ("attention.self.key", width, width, 1.5),
                ("attention.self.value", width, width, 1.0),
                ("attention.output.dense", width, width, 0.5),
                ("intermediate.dense", inner, width, 1.5),
                ("output.dense", width, inner, 0.5),
            ] {
                let spread = gain / (inputs as f32).sqrt();
                add(format!("{layer}.{name}.weight"), vec![outputs, inputs], 0.0, spread);
                add(format!("{layer}.{name}.bias"), vec![outputs], 0.0, 0.2);
            }
            norms.extend([format!("{layer}.attention.output"), format!("{layer}.output")]);
        }
        for norm in norms {
            add(format!("{norm}.LayerNorm.weight"), vec![width], 1.0, 0.1);
            add(format!("{norm}.LayerNorm.bias"), vec![width], 0.0, 0.1);
        }
        let special =
            SPECIAL.iter().zip(1 << 30..).map(|(&piece, meaning)| (piece.into(), meaning));
        let (pieces, meanings): (Vec<String>, Vec<u64>) = special.chain(meanings.to_vec()).unzip();
        let words = meanings.iter().flat_map(|meaning| random(!meaning, width, 1.0)).collect();
        tensors
            .insert("embeddings.word_embeddings.weight".into(), (vec![pieces.len(), width], words));
        Self { is_roberta, width, pieces, tensors }
    }

    /// `dtype` is `F32` or `BF16`.
    pub fn write(&self, folder: &Path, dtype: &str) {
        let config = json!({
            "model_type": if self.is_roberta { "xlm-roberta" } else { "bert" },
            "hidden_act": "gelu",
            "hidden_size": self.width,
            "intermediate_size": 2 * self.width - 3,
            "num_attention_heads": HEADS,
            "num_hidden_layers": LAYERS,
            "max_position_embeddings": self.tensors["embeddings.position_embeddings.weight"].0[0],
            "layer_norm_eps": 1e-5,
            "pad_token_id": 1,
        });
        let (pre_tokenizer, model) = if self.is_roberta {
            let vocab = Vec::from_iter(self.pieces.iter().map(|piece| json!([piece, -5.0])));
            let spaces =
                json!({"type": "Metaspace", "replacement": "▁", "prepend_scheme": "always"});
            (spaces, json!({"type": "Unigram", "unk_id": 3, "vocab": vocab}))
        } else {
            let vocab = BTreeMap::from_iter(self.pieces.iter().zip(0..));
            let model = json!({"unk_token": "<unk>", "continuing_subword_prefix": "##",
                "max_input_chars_per_word": 100, "vocab": vocab});
            (json!({"type": "BertPreTokenizer"}), model)
        };
        let marks =
            json!({"type": "BertProcessing", "cls": ["<s>", MARKS[0]], "sep": ["</s>", MARKS[1]]});
        let tokenizer = json!({"normalizer": {"type": "NFKC"}, "pre_tokenizer": pre_tokenizer,
            "post_processor": marks, "model": model});

        let (mut header, mut data) = (BTreeMap::new(), Vec::new());
        for (name, (shape, values)) in &self.tensors {
            let (start, dropped) = (data.len(), if dtype == "BF16" { 2 } else { 0 });
            data.extend(values.iter().flat_map(|it| it.to_le_bytes().into_iter().skip(dropped)));
            let name = match self.is_roberta {
                true => name.clone(),
                false => format!("bert.{}", name.replace("Norm.weight", "Norm.gamma")),
            };
            header.insert(
                name,
                json!({"dtype": dtype, "shape": shape, "data_offsets": [start, data.len()]}),
            );
        }
        let header = serde_json::to_vec(&header).unwrap();
        let weights = [&(header.len() as u64).to_le_bytes()[..], &header, &data].concat();
        fs::create_dir_all(folder).unwrap();
        fs::write(folder.join("config.json"), config.to_string()).unwrap();
        fs::write(folder.join("tokenizer.json"), tokenizer.to_string()).unwrap();
        fs::write(folder.join("model.safetensors"), weights).unwrap();
    }
}
