//! Links as Python has them: lists of `(source, target)`.

use bayalign::{Link, Score, parse_links};
use pyo3::{
    prelude::*,
    sync::PyOnceLock,
    types::{PyList, PyString, PyTuple},
};

use crate::{alignment::Alignment, errors::exception, options::choice};

/// Links among the first so many tokens share their tuples, which spares most of their cost.
const SHARED: u32 = 64;

pub fn to_list<'py>(py: Python<'py>, links: &[Link]) -> PyResult<Bound<'py, PyList>> {
    static TUPLES: PyOnceLock<Vec<Py<PyTuple>>> = PyOnceLock::new();
    let tuple = |source: u32, target: u32| PyTuple::new(py, [source, target]);
    let shared = TUPLES.get_or_try_init(py, || {
        (0..SHARED * SHARED).map(|at| tuple(at / SHARED, at % SHARED).map(Bound::unbind)).collect()
    })?;
    let each = links.iter().map(|&Link { source, target }| match source.max(target) < SHARED {
        true => Ok(shared[(source * SHARED + target) as usize].bind(py).clone()),
        false => tuple(source, target),
    });
    PyList::new(py, each.collect::<PyResult<Vec<_>>>()?)
}

/// The sure and the possible links of an `Alignment`, a line of text, or `(source, target)`s.
fn from_python(index: usize, links: &Bound<PyAny>) -> PyResult<(Vec<Link>, Vec<Link>)> {
    let refuse = |class, cause: String| {
        exception(links.py(), class, format!("pair {index}: {cause}"), Some(index as u64))
    };
    if let Ok(alignment) = links.cast::<Alignment>() {
        return Ok((alignment.get().found.links().to_vec(), Vec::new()));
    }
    if let Ok(line) = links.cast::<PyString>() {
        return parse_links(&line.to_cow()?)
            .map_err(|error| refuse("InputError", error.to_string()));
    }
    let link = |link: PyResult<Bound<PyAny>>| {
        let [source, target] = link?.extract::<[u32; 2]>()?;
        Ok(Link { source, target })
    };
    let sure = links.try_iter().and_then(|each| each.map(link).collect::<PyResult<_>>());
    let expected = "expected links as (source, target) positions from 0, or as a line of text";
    let sure = sure.map_err(|cause| {
        let error = refuse("PairTypeError", expected.into());
        error.set_cause(links.py(), Some(cause));
        error
    })?;
    Ok((sure, Vec::new()))
}

/// Merges each `(forward, reverse)` of `pairs`.
#[pyfunction]
pub fn symmetrise<'py>(
    pairs: &Bound<'py, PyAny>,
    method: &Bound<PyAny>,
    like: &Bound<PyAny>,
) -> PyResult<Vec<Bound<'py, PyList>>> {
    let method = choice(method, "a method such as 'intersect' or 'grow-diag-final-and'")?;
    let like = choice(like, "'atools' or 'symal'")?;
    let merge = |(index, pair): (usize, PyResult<Bound<PyAny>>)| {
        pairs.py().check_signals()?;
        let [forward, reverse] = pair?.extract::<[Bound<PyAny>; 2]>()?;
        let forward = from_python(index, &forward)?;
        let reverse = from_python(index, &reverse)?;
        to_list(pairs.py(), &bayalign::symmetrise(&forward.0, &reverse.0, method, like))
    };
    pairs.try_iter()?.enumerate().map(merge).collect()
}

/// The AER, precision, recall and F1 over each `(gold, possible, links)` of `pairs`.
#[pyfunction]
pub fn evaluate(pairs: &Bound<PyAny>) -> PyResult<(f64, f64, f64, f64)> {
    let mut total = Score::default();
    for (index, pair) in pairs.try_iter()?.enumerate() {
        pairs.py().check_signals()?;
        let [gold, more, links] = pair?.extract::<[Bound<PyAny>; 3]>()?;
        let (sure, possible) = from_python(index, &gold)?;
        let more = from_python(index, &more)?;
        let possible = [possible, more.0, more.1].concat();
        total += bayalign::evaluate(&from_python(index, &links)?.0, &sure, &possible);
    }
    Ok((total.aer(), total.precision(), total.recall(), total.f1()))
}
