//! The fitted weights, which turn a pair's features into the parts of its score.
//!
//! Each part is the logistic function of a small network. Every *unit* is a bias plus a weighted
//! sum of features. The log odds are the first unit, plus each other unit times its output weight
//! wherever that unit is positive. `fitting/fit_score.py` writes `weights.json`.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::features::{Feature, Features};
use crate::model::score::{ScoreParts, logistic};

const UNITS: usize = 8;

/// A value for each unit. A network with fewer units has zeros for the rest.
type Units = [f32; UNITS];

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct Weights {
    plain: Networks,
    with_encoder: Networks,
    /// How much the second set counts under a fully trusted encoder.
    encoder_share: f32,
}

#[derive(Deserialize)]
struct Networks {
    related: Network,
    whole: Network,
    language: Network,
    translated: Network,
    numbers: Network,
    placeholders: Network,
    encoding: Network,
    sides: Network,
}

#[derive(Deserialize)]
#[serde(try_from = "StoredNetwork")]
struct Network {
    biases: Units,
    inputs: Vec<(Feature, Units)>,
    outputs: Units,
}

#[derive(Deserialize)]
struct StoredNetwork {
    biases: Vec<f32>,
    /// By the name of the feature.
    inputs: BTreeMap<String, Vec<f32>>,
    /// The first is not used.
    outputs: Vec<f32>,
}

impl Weights {
    /// `trust` is that in the pair's encoder, or 0 without one. It blends the two sets of weights.
    pub fn parts(&self, features: &Features, trust: f32) -> ScoreParts {
        let share = trust * self.encoder_share;
        let part = |network: fn(&Networks) -> &Network| {
            let plain = network(&self.plain).log_odds(features);
            if share == 0.0 {
                return logistic(plain);
            }
            logistic(plain + share * (network(&self.with_encoder).log_odds(features) - plain))
        };
        ScoreParts {
            related: part(|networks| &networks.related),
            whole: part(|networks| &networks.whole),
            language: part(|networks| &networks.language),
            translated: part(|networks| &networks.translated),
            numbers: Some(part(|networks| &networks.numbers)),
            placeholders: Some(part(|networks| &networks.placeholders)),
            encoding: Some(part(|networks| &networks.encoding)),
            sides: Some(part(|networks| &networks.sides)),
        }
    }
}

impl Network {
    fn log_odds(&self, features: &Features) -> f32 {
        let mut units = self.biases;
        for (feature, weights) in &self.inputs {
            let value = features.0[*feature as usize];
            for (unit, weight) in units.iter_mut().zip(weights) {
                *unit += weight * value;
            }
        }
        let hidden = units.iter().zip(self.outputs).skip(1);
        units[0] + hidden.map(|(unit, output)| unit.max(0.0) * output).sum::<f32>()
    }
}

impl TryFrom<StoredNetwork> for Network {
    type Error = String;

    fn try_from(stored: StoredNetwork) -> Result<Self, String> {
        let mut inputs = Vec::new();
        for (name, weights) in &stored.inputs {
            let feature = name.parse().map_err(|_| format!("there is no feature {name:?}"))?;
            inputs.push((feature, padded(weights)?));
        }
        Ok(Self { biases: padded(&stored.biases)?, inputs, outputs: padded(&stored.outputs)? })
    }
}

fn padded(values: &[f32]) -> Result<Units, String> {
    let mut units = [0.0; UNITS];
    units.get_mut(..values.len()).ok_or("a network has too many units")?.copy_from_slice(values);
    Ok(units)
}

#[cfg(test)]
mod tests {
    use strum::{EnumCount, VariantArray};

    use super::*;

    const BUILT_IN: &str = include_str!("weights.json");

    #[test]
    fn a_network_adds_its_positive_units_to_its_first() {
        let stored =
            r#"{"biases": [1, -1, 0], "inputs": {"length": [2, 1, -1]}, "outputs": [0, -3, 5]}"#;
        let network: Network = serde_json::from_str(stored).unwrap();
        let at = |length: f32| {
            let mut features = Features([9.0; Feature::COUNT]);
            features.0[Feature::Length as usize] = length;
            network.log_odds(&features)
        };
        assert_eq!([at(0.5), at(3.0), at(-1.0)], [2.0, 7.0 - 6.0, -1.0 + 5.0]);
        assert!(serde_json::from_str::<Network>(&stored.replace("length", "width")).is_err());
    }

    #[test]
    fn the_built_in_weights_use_every_feature() {
        serde_json::from_str::<Weights>(BUILT_IN).unwrap();
        for &feature in Feature::VARIANTS {
            assert!(BUILT_IN.contains(&format!("{:?}", <&str>::from(feature))), "{feature:?}");
        }
    }
}
