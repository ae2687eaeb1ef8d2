//! `config.json`: the kind and the sizes of a model.

use std::path::Path;

use serde::Deserialize;
use serde_json::Value;

use crate::error::{Error, Result, read};

/// RoBERTa and its kin are BERT with positions that count from after the padding id.
const ROBERTA_TYPES: [&str; 3] = ["xlm-roberta", "roberta", "camembert"];
/// All within 0.001 of each other.
const GELUS: [&str; 4] = ["gelu", "gelu_new", "gelu_fast", "gelu_pytorch_tanh"];
/// Far above any real size, and low enough for sums of 8-bit products to fit in 32 bits.
const LARGEST: usize = 1 << 15;

#[derive(Deserialize)]
pub struct Config {
    model_type: String,
    pub hidden_size: usize,
    pub intermediate_size: usize,
    pub num_attention_heads: usize,
    pub num_hidden_layers: usize,
    pub max_position_embeddings: usize,
    pub layer_norm_eps: Option<f32>,
    pad_token_id: Option<u16>,
}

impl Config {
    pub fn read(path: &Path) -> Result<Self> {
        let damaged = |cause| Error::damaged(path, cause);
        let json: Value = serde_json::from_slice(&read(path)?).map_err(damaged)?;
        let kind = json["model_type"].as_str().unwrap_or("unnamed");
        if kind != "bert" && !ROBERTA_TYPES.contains(&kind) {
            let cause = format!("the model's type is {kind}, and only BERT and XLM-R can be run");
            return Err(Error::unsupported(path, cause));
        }
        for (key, known) in [("hidden_act", &GELUS[..]), ("position_embedding_type", &["absolute"])]
        {
            if let Some(value) = json[key].as_str().filter(|value| !known.contains(value)) {
                let cause = format!("{key} is {value}, and only {} can be run", known[0]);
                return Err(Error::unsupported(path, cause));
            }
        }
        let config = Self::deserialize(json).map_err(damaged)?;
        let sizes = [config.hidden_size, config.intermediate_size, config.num_attention_heads];
        let sound = sizes.iter().all(|size| (1..=LARGEST).contains(size))
            && config.hidden_size.is_multiple_of(config.num_attention_heads)
            && config.num_hidden_layers <= LARGEST
            && config.max_position_embeddings > config.first_position() + 2;
        if sound { Ok(config) } else { Err(Error::damaged(path, "its dimensions are invalid")) }
    }

    pub fn first_position(&self) -> usize {
        if self.model_type == "bert" { 0 } else { usize::from(self.pad_token_id.unwrap_or(1)) + 1 }
    }
}
