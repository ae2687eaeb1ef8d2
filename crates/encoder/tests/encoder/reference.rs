//! BERT's forward pass as its paper states it, in double precision.

use crate::tiny::{HEADS, MARKS, Tiny};

type Vector = Vec<f64>;

/// The states of one window of `pieces` after so many `layers`.
pub fn states(model: &Tiny, pieces: &[u32], layers: usize) -> Vec<Vector> {
    let ids = [&MARKS[..1], pieces, &MARKS[1..]].concat();
    let embed = |(position, &id): (usize, &u32)| {
        let position = position + if model.is_roberta { 2 } else { 0 };
        let row =
            |table, at| rows(model, &format!("embeddings.{table}_embeddings.weight")).remove(at);
        let sum =
            add(&add(&row("word", id as usize), &row("position", position)), &row("token_type", 0));
        normalise(model, "embeddings", &sum)
    };
    let mut states: Vec<_> = ids.iter().enumerate().map(embed).collect();
    for layer in 0..layers {
        let name = |part| format!("encoder.layer.{layer}.{part}");
        let [queries, keys, values] =
            ["attention.self.query", "attention.self.key", "attention.self.value"]
                .map(|part| Vec::from_iter(states.iter().map(|x| dense(model, &name(part), x))));
        for (x, query) in states.iter_mut().zip(&queries) {
            let change =
                dense(model, &name("attention.output.dense"), &attend(query, &keys, &values));
            *x = normalise(model, &name("attention.output"), &add(x, &change));
            let gelu = |x: &f64| x * (1.0 + libm::erf(x / 2f64.sqrt())) / 2.0;
            let inner =
                Vec::from_iter(dense(model, &name("intermediate.dense"), x).iter().map(gelu));
            *x = normalise(
                model,
                &name("output"),
                &add(x, &dense(model, &name("output.dense"), &inner)),
            );
        }
    }
    states[1..ids.len() - 1].to_vec()
}

fn attend(query: &[f64], keys: &[Vector], values: &[Vector]) -> Vector {
    let size = query.len() / HEADS;
    let attended = |dimension: usize| {
        let head = dimension / size * size..(dimension / size + 1) * size;
        let weight = |key: &Vector| {
            (dot(&query[head.clone()], &key[head.clone()]) / (size as f64).sqrt()).exp()
        };
        let weighted = keys.iter().zip(values).map(|(key, value)| weight(key) * value[dimension]);
        weighted.sum::<f64>() / keys.iter().map(weight).sum::<f64>()
    };
    (0..query.len()).map(attended).collect()
}

fn dense(model: &Tiny, name: &str, x: &[f64]) -> Vector {
    let product =
        Vec::from_iter(rows(model, &format!("{name}.weight")).iter().map(|row| dot(row, x)));
    add(&product, &rows(model, &format!("{name}.bias"))[0])
}

fn normalise(model: &Tiny, name: &str, x: &[f64]) -> Vector {
    let [gain, bias] =
        ["weight", "bias"].map(|it| rows(model, &format!("{name}.LayerNorm.{it}")).remove(0));
    let mean = x.iter().sum::<f64>() / x.len() as f64;
    let variance = x.iter().map(|it| (it - mean).powi(2)).sum::<f64>() / x.len() as f64;
    (0..x.len()).map(|at| (x[at] - mean) / (variance + 1e-5).sqrt() * gain[at] + bias[at]).collect()
}

fn rows(model: &Tiny, name: &str) -> Vec<Vector> {
    let (shape, values) = &model.tensors[name];
    values
        .chunks(shape[shape.len() - 1])
        .map(|row| row.iter().map(|&it| it.into()).collect())
        .collect()
}

fn add(a: &[f64], b: &[f64]) -> Vector {
    a.iter().zip(b).map(|(a, b)| a + b).collect()
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
