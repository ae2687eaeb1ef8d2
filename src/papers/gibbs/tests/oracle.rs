//! Each model's joint probability, stated plainly and with none of the samplers' code.

use std::collections::BTreeMap;

use crate::model::Model;

/// Words are numbered from 0, links from 1 with 0 for NULL.
#[derive(Clone)]
pub struct Aligned {
    pub e: Vec<i64>,
    pub f: Vec<i64>,
    pub a: Vec<i64>,
    pub z: Vec<bool>,
}

const NULL: i64 = -1;
const BEGIN: i64 = -2;

impl Aligned {
    fn lengths(&self) -> (i64, i64) {
        (self.e.len() as i64, self.f.len() as i64)
    }

    fn e(&self, i: i64) -> i64 {
        if i == 0 { NULL } else { self.e[i as usize - 1] }
    }

    /// The positions, from 1, that are linked to `i`.
    fn set(&self, i: i64) -> Vec<i64> {
        (1..).zip(&self.a).filter(|&(_, &a)| a == i).map(|(j, _)| j).collect()
    }

    fn f(&self, j: i64) -> i64 {
        if j < 1 { BEGIN } else { self.f[j as usize - 1] }
    }
}

/// A model and its hyperparameters.
#[derive(Clone)]
pub struct Oracle {
    pub model: Model,
    pub vocabulary: i64,
    pub longest: i64,
    pub normalised: bool,
    pub orders_nulls: bool,
    pub by_generated_length: bool,
    pub has_jumps: bool,
    pub has_fertility: bool,
    pub class: fn(i64) -> i64,
    pub values: BTreeMap<String, f64>,
    pub discount: f64,
    pub strength: f64,
}

/// The factors of the joint, by name.
pub type Factors = BTreeMap<&'static str, f64>;

#[derive(Clone)]
struct Customer {
    chain: &'static str,
    /// Most specific first.
    contexts: Vec<Vec<i64>>,
    dish: Vec<i64>,
    base: Base,
}

#[derive(Clone)]
enum Base {
    Uniform(i64),
    Product(Vec<Customer>),
}

fn customer(chain: &'static str, contexts: &[&[i64]], dish: i64, outcomes: i64) -> Customer {
    let contexts = contexts.iter().map(|context| context.to_vec()).collect();
    Customer { chain, contexts, dish: vec![dish], base: Base::Uniform(outcomes) }
}

/// A customer that sits there, the level of its restaurant, and how many sit with it.
type Table<'a> = (&'a Customer, usize, f64);

#[derive(Default)]
struct Tale {
    factors: Factors,
    customers: Vec<Customer>,
    /// Every earlier outcome of a Dirichlet, with its factor and context.
    seen: Vec<(&'static str, i64, i64)>,
}

impl Tale {
    fn times(&mut self, factor: &'static str, value: f64) {
        *self.factors.entry(factor).or_insert(1.0) *= value;
    }

    /// A draw from a Pólya urn that began with `prior` of this outcome, and `all` in all.
    fn urn(&mut self, factor: &'static str, context: i64, outcome: i64, prior: f64, all: f64) {
        let here = self.seen.iter().filter(|it| (it.0, it.1) == (factor, context));
        let (total, same) = (here.clone().count(), here.filter(|it| it.2 == outcome).count());
        self.times(factor, (same as f64 + prior) / (total as f64 + all));
        self.seen.push((factor, context, outcome));
    }
}

fn factorial(n: i64) -> f64 {
    (1..=n).product::<i64>() as f64
}

impl Oracle {
    pub fn factors(&self, corpus: &[Aligned]) -> Factors {
        let mut tale = Tale::default();
        for pair in corpus {
            match self.model {
                Model::PyIbm1 | Model::PyHmm => self.positional(pair, &mut tale),
                Model::PyIbm3 | Model::PyIbm4 => self.fertile(pair, &mut tale),
                Model::PyMarkov => self.markov(pair, &mut tale),
                _ => self.bhmm(pair, &mut tale),
            }
        }
        let mut chains: BTreeMap<_, Vec<_>> = BTreeMap::new();
        let customers = std::mem::take(&mut tale.customers);
        customers.iter().rev().for_each(|it| chains.entry(it.chain).or_default().push((it, 0)));
        for (chain, mut queue) in chains {
            tale.times(chain, self.over_seatings(&mut queue, &mut Vec::new()));
        }
        tale.factors
    }

    /// The probability of the dishes of `queue`, taken from its end, summed over every seating.
    fn over_seatings<'a>(
        &self,
        queue: &mut Vec<(&'a Customer, usize)>,
        tables: &mut Vec<Table<'a>>,
    ) -> f64 {
        let Some((next, level)) = queue.pop() else { return 1.0 };
        let waiting = queue.len();
        let total = match (next.contexts.get(level), &next.base) {
            (None, Base::Uniform(outcomes)) => self.over_seatings(queue, tables) / *outcomes as f64,
            (None, Base::Product(parts)) => {
                queue.extend(parts.iter().rev().map(|part| (part, 0)));
                self.over_seatings(queue, tables)
            }
            (Some(context), _) => {
                let (mut total, mut seated, mut occupied) = (0.0, 0.0, 0.0);
                for index in 0..tables.len() {
                    let (it, at, size) = tables[index];
                    if (it.chain, at) != (next.chain, level) || it.contexts[at] != *context {
                        continue;
                    }
                    (seated, occupied) = (seated + size, occupied + 1.0);
                    if it.dish == next.dish {
                        tables[index].2 += 1.0;
                        total += (size - self.discount) * self.over_seatings(queue, tables);
                        tables[index].2 -= 1.0;
                    }
                }
                tables.push((next, level, 1.0));
                queue.push((next, level + 1));
                total +=
                    (self.strength + self.discount * occupied) * self.over_seatings(queue, tables);
                tables.pop();
                total / (self.strength + seated)
            }
        };
        queue.truncate(waiting);
        queue.push((next, level));
        total
    }

    fn bhmm(&self, pair: &Aligned, tale: &mut Tale) {
        let ((given, generated), words) = (pair.lengths(), self.vocabulary as f64);
        let (alpha, beta) = (self.values["jump prior"], self.values["translation prior"]);
        let (to_null, from_null) = (1000, 1001);
        let jumps = 2 * self.longest + if self.model == Model::Bhmm { 2 } else { 0 };
        for j in 1..=generated {
            let (i, z) = (pair.a[j as usize - 1], pair.z[j as usize - 1]);
            let jump = match (j > 1).then(|| pair.a[j as usize - 2]) {
                _ if self.model == Model::Bibm2Z => i - j * given / generated,
                _ if i == 0 => to_null,
                Some(0) => from_null,
                Some(before) => i - before,
                None => i,
            };
            tale.urn("jump", 0, jump, alpha, jumps as f64 * alpha);
            if jump == from_null && self.normalised {
                tale.times("destination", 1.0 / given as f64);
            }
            if self.model != Model::Bhmm {
                let (s, r) = (self.values["s"], self.values["r"]);
                tale.urn("collocation", pair.f(j - 1), z.into(), if z { s } else { r }, s + r);
            }
            if z {
                let gamma = self.values["bigram prior"];
                tale.urn("bigram", pair.f(j - 1), pair.f(j), gamma, words * gamma);
            } else {
                tale.urn("translation", pair.e(i), pair.f(j), beta, words * beta);
            }
        }
    }

    fn positional(&self, pair: &Aligned, tale: &mut Tale) {
        let ((given, generated), mut before) = (pair.lengths(), BEGIN);
        let (length, highest) =
            if self.by_generated_length { (generated, self.longest) } else { (given, given) };
        for (&i, &f) in pair.a.iter().zip(&pair.f) {
            tale.customers.push(customer("translation", &[&[pair.e(i)], &[]], f, self.vocabulary));
            if self.model == Model::PyHmm {
                let contexts: [&[i64]; 2] = [&[before, length], &[length]];
                tale.customers.push(customer("transition", &contexts, i, highest + 1));
            }
            before = i;
        }
    }

    fn fertile(&self, pair: &Aligned, tale: &mut Tale) {
        let ((given, n), nulls) = (pair.lengths(), pair.set(0).len() as i64);
        if 2 * nulls > n {
            return tale.times("allowed", 0.0);
        }
        tale.times("binomial", factorial(n - nulls) / factorial(nulls) / factorial(n - 2 * nulls));
        if self.orders_nulls {
            tale.times("null order", 1.0 / factorial(nulls));
        }
        for flag in 0..n - nulls {
            tale.customers.push(customer("flag", &[&[given], &[]], (flag < nulls).into(), 2));
        }
        for j in pair.set(0) {
            tale.customers.push(customer("null word", &[&[]], pair.f(j), self.vocabulary));
        }
        let mut centre = 0;
        for i in 1..=given {
            let (e, set) = (pair.e(i), pair.set(i));
            let dish: Vec<i64> = set.iter().map(|&j| pair.f(j)).collect();
            let mut parts = vec![customer("fertility", &[&[e], &[]], set.len() as i64, 10)];
            for (&before, &f) in [BEGIN].iter().chain(&dish).zip(&dish) {
                parts.push(customer("word", &[&[before, e], &[e], &[]], f, self.vocabulary));
            }
            let base = Base::Product(parts);
            tale.customers.push(Customer { chain: "phrase", contexts: vec![vec![e]], dish, base });
            for (k, &j) in set.iter().enumerate() {
                let (of_e, of_f) = ((self.class)(e), (self.class)(pair.f(j)));
                tale.customers.push(if self.model == Model::PyIbm3 {
                    customer("distortion", &[&[of_e, i, n], &[i, n], &[n]], j, n)
                } else if k == 0 {
                    customer("head", &[&[of_e, of_f, n], &[of_f, n], &[n]], j - centre, 2 * n)
                } else {
                    customer("non-head", &[&[of_f, n], &[n]], j - set[k - 1], n - 1)
                });
            }
            if self.model == Model::PyIbm3 {
                tale.times("orderings", factorial(set.len() as i64));
            }
            if !set.is_empty() {
                centre = (set.iter().sum::<i64>() as f64 / set.len() as f64).ceil() as i64;
            }
        }
    }

    fn markov(&self, pair: &Aligned, tale: &mut Tale) {
        let ((given, generated), mut last) = (pair.lengths(), 0);
        let words = |j: i64| {
            if j < 1 { BEGIN } else { 100 * (pair.e(pair.a[j as usize - 1]) + 1) + pair.f(j) }
        };
        for j in 1..=generated + 1 {
            let (h1, h2, ends) = (words(j - 1), words(j - 2), j > generated);
            tale.customers.push(customer("finish", &[&[h1, h2], &[h1], &[]], ends.into(), 2));
            if ends {
                break;
            }
            let (i, insert) = (pair.a[j as usize - 1], 9);
            let kind_of = |i: i64| if i == 0 { insert } else { (i - last).clamp(-1, 2) };
            let (e, kind) = (pair.e(i), kind_of(i));
            let mut legal: Vec<i64> = (0..=given).map(kind_of).collect();
            let destinations = legal.iter().filter(|&&other| other == kind).count();
            legal.dedup();
            let b = legal.iter().map(|kind| 1 << (kind + 1)).sum();
            if self.has_jumps {
                let contexts: [&[i64]; 3] = [&[b, h1, h2], &[b, h1], &[b]];
                tale.customers.push(customer("jump", &contexts, kind, legal.len() as i64));
            }
            if self.has_jumps && self.normalised {
                tale.times("destination", 1.0 / destinations as f64);
            }
            let contexts: [&[i64]; 5] = [&[kind, e, h1, h2], &[e, h1, h2], &[e, h1], &[e], &[]];
            let contexts = &contexts[usize::from(!self.has_jumps)..];
            tale.customers.push(customer("emission", contexts, pair.f(j), self.vocabulary));
            last = if i == 0 { last } else { i };
        }
        for i in (1..=given).filter(|_| self.has_fertility) {
            let (e, bin) = (pair.e(i), pair.set(i).len().min(2) as i64);
            tale.customers.push(customer("fertility", &[&[e, pair.e(i - 1)], &[e], &[]], bin, 3));
        }
    }
}
