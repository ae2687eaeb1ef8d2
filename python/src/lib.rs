//! `bayalign._native`: the Rust API as the Python package beside it needs it.
#![warn(unused_crate_dependencies)]

mod advice;
mod alignment;
mod call;
mod errors;
mod feed;
mod links;
mod model;
mod options;
mod pairs;
mod terms;

#[pyo3::pymodule]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{
        alignment::Alignment,
        links::{evaluate, symmetrise},
        model::{Model, Stream, Trained, project_tags},
        terms::{extract_terms, to_tbx},
    };

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        bayalign::listen(crate::call::keep_notice);
        module.add("__version__", env!("CARGO_PKG_VERSION"))
    }
}
