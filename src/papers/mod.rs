//! The published models. docs/models.md describes them.
//!
//! | folder | models | paper |
//! |---|---|---|
//! | [`ibm`] | Models 1 to 4 and the HMM, by EM or variational Bayes | Riley and Gildea, 2012 |
//! | [`fertility`] | Model 1 and the HMM with Poisson fertility | Zhao and Gildea, 2010 |
//! | `bhmm` | the Bayesian HMM, with or without collocations | Schulz and Aziz, 2016 |
//! | `py_ibm` | the IBM models with Pitman-Yor priors | Gal and Blunsom, 2013 |
//! | `py_markov` | the Pitman-Yor Markov model | Feng and Cohn, 2013 |
//!
//! The first two are built on [`em`]. The other three are built on [`collapsed`], and [`gibbs`]
//! runs them. All of them train each direction by itself, as [`directional`] lays down.

mod bhmm;
pub mod classes;
pub mod collapsed;
pub mod decoder;
pub mod directional;
pub mod em;
pub mod fertility;
pub mod gibbs;
pub mod ibm;
pub mod link_counts;
mod py_ibm;
mod py_markov;
