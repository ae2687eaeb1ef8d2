//! Terms. They cross to Python as JSON, since its own code gives them their classes.

use std::path::PathBuf;

use bayalign::{Term, TermQuery};
use pyo3::{exceptions::PyValueError, prelude::*, types::PyDict};

use crate::{
    feed::{Fed, feed},
    model::Model,
    options::parse,
};

#[derive(FromPyObject)]
enum List {
    File(PathBuf),
    /// A term with no translation has an empty one.
    Entries(Vec<(String, String)>),
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Query {
    terms: Option<List>,
    languages: Option<(String, String)>,
    top: Option<usize>,
    max_words: usize,
    min_words: usize,
    min_count: u64,
    max_terms: usize,
}

impl Query {
    fn read(self) -> bayalign::Result<TermQuery> {
        let query = TermQuery::new()
            .max_words(self.max_words)
            .min_words(self.min_words)
            .min_count(self.min_count)
            .max_terms(self.max_terms);
        let query = self.top.into_iter().fold(query, TermQuery::top);
        let languages = self.languages.as_ref().map(|(source, target)| (&**source, &**target));
        match self.terms {
            None => Ok(query),
            Some(List::File(path)) => query.read(path, languages),
            Some(List::Entries(entries)) => Ok(query.glossary(entries)),
        }
    }
}

/// With no `model`, it learns from the pairs.
#[pyfunction]
#[pyo3(signature = (pairs, model, query, inconsistent, options))]
pub fn extract_terms(
    pairs: &Bound<PyAny>,
    model: Option<&Model>,
    query: Query,
    inconsistent: bool,
    options: &Bound<PyDict>,
) -> PyResult<String> {
    let (options, call) = parse(options)?;
    let aligner = model.map(|model| model.0.clone());
    let work = move |pairs: Fed| {
        // A bad list is found before any training.
        let query = query.read()?;
        let finder = match aligner {
            Some(aligner) => aligner.stream(&options)?.term_finder(pairs)?,
            None => options.train(pairs)?.term_finder()?,
        };
        Ok(match inconsistent {
            true => serde_json::to_string(&finder.inconsistencies(&query)?),
            false => serde_json::to_string(&finder.terms(&query)?),
        })
    };
    feed(pairs, &call, drop, work)?.map_err(invalid)
}

#[pyfunction]
pub fn to_tbx(terms: &str, source_language: &str, target_language: &str) -> PyResult<String> {
    let terms: Vec<Term> = serde_json::from_str(terms).map_err(invalid)?;
    Ok(bayalign::to_tbx(&terms, source_language, target_language))
}

fn invalid(error: serde_json::Error) -> PyErr {
    PyValueError::new_err(error.to_string())
}
