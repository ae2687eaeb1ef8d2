//! Training, and aligning with a model.

use std::{
    path::PathBuf,
    sync::{Arc, Mutex},
};

use bayalign::{Aligner, Direction, Error, PackedAlignments, Tokeniser};
use pyo3::{
    prelude::*,
    types::{PyBytes, PyDict, PyList},
};

use crate::{
    alignment::{Alignment, Found},
    call::{Call, lock},
    errors::raise,
    feed::feed,
    options::parse,
    pairs::{Given, Pairs, convert},
};

/// The first results of a stream come soon; later groups share the cost of looking words up.
const FIRST_GROUP: usize = 1 << 10;
const LARGEST_GROUP: usize = 1 << 15;
/// A result that is kept keeps those that are packed with it, so they are few.
const PACKED_PAIRS: usize = 64;

#[pyclass(frozen, module = "bayalign._native")]
pub struct Trained {
    trained: Arc<bayalign::Trained>,
    given: Vec<Given>,
}

#[pymethods]
impl Trained {
    /// Only if the pairs are kept can their alignments be asked for.
    #[new]
    fn new(pairs: &Bound<PyAny>, options: &Bound<PyDict>, keep: bool) -> PyResult<Self> {
        let (options, call) = parse(options)?;
        let mut given = Vec::new();
        let keep = |pair| given.extend(keep.then_some(pair));
        let trained = feed(pairs, &call, keep, move |pairs| options.train(pairs))?;
        Ok(Self { trained: trained.into(), given })
    }

    fn alignments<'py>(&self, options: &Bound<'py, PyDict>) -> PyResult<Bound<'py, PyList>> {
        let py = options.py();
        let (options, call) = parse(options)?;
        let trained = self.trained.clone();
        let found = call.run(py, move || trained.packed_alignments(&options))?;
        let given =
            self.given.iter().map(|sides| sides.each_ref().map(|given| given.clone_ref(py)));
        results(py, found, 0, given, self.trained.tokeniser(), &call)
    }

    fn model(&self, options: &Bound<PyDict>) -> PyResult<Model> {
        let trained = Arc::clone(&self.trained);
        parse(options)?.1.run(options.py(), move || trained.aligner()).map(Model)
    }
}

fn results<'py>(
    py: Python<'py>,
    runs: Vec<PackedAlignments>,
    first_index: usize,
    given: impl Iterator<Item = Given>,
    tokeniser: Tokeniser,
    call: &Call,
) -> PyResult<Bound<'py, PyList>> {
    let result = |(index, (found, given))| Alignment {
        found,
        given,
        index: first_index + index,
        tokeniser,
        score_warning: call.score_warning.clone(),
    };
    let found = runs.into_iter().flat_map(Found::each_of);
    let objects = found.zip(given).enumerate().map(|item| result(item).into_untracked(py));
    PyList::new(py, objects.collect::<PyResult<Vec<_>>>()?)
}

#[pyclass(frozen, module = "bayalign._native")]
pub struct Model(pub Aligner);

type Row = (String, String, f64, f64, f64);

#[pymethods]
impl Model {
    #[staticmethod]
    fn open(py: Python, path: PathBuf) -> PyResult<Self> {
        Call::default().run(py, move || Aligner::open(path)).map(Self)
    }

    #[staticmethod]
    fn from_bytes(py: Python, bytes: &[u8]) -> PyResult<Self> {
        let bytes = bytes.to_vec();
        Call::default().run(py, move || Aligner::from_bytes(&bytes)).map(Self)
    }

    #[staticmethod]
    fn pretrained(options: &Bound<PyDict>) -> PyResult<Self> {
        let py = options.py();
        let (options, call) = parse(options)?;
        call.run(py, move || Aligner::pretrained(&options)).map(Self)
    }

    fn save(&self, py: Python, path: PathBuf) -> PyResult<()> {
        let aligner = self.0.clone();
        Call::default().run(py, move || aligner.save(path))
    }

    fn to_bytes<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        let aligner = self.0.clone();
        Ok(PyBytes::new(py, &Call::default().run(py, move || aligner.to_bytes())?))
    }

    #[getter]
    fn pairs(&self) -> u64 {
        self.0.pairs()
    }

    fn align<'py>(
        &self,
        source: Bound<'py, PyAny>,
        target: Bound<'py, PyAny>,
        options: &Bound<PyDict>,
    ) -> PyResult<Alignment> {
        let py = source.py();
        let (options, call) = parse(options)?;
        let aligner = self.0.clone();
        let (pair, given) = convert(0, [source, target])?;
        let work = move || {
            let mut stream = aligner.stream(&options)?;
            Ok((stream.align([pair])?.pop().unwrap_or_default(), stream.tokeniser()))
        };
        let is_quick = self.0.encoder().is_none();
        let (found, tokeniser) =
            if is_quick { call.run_here(py, work) } else { call.run(py, work) }?;
        let found = Found::alone(found);
        Ok(Alignment { found, given, index: 0, tokeniser, score_warning: call.score_warning })
    }

    fn stream(&self, pairs: &Bound<PyAny>, options: &Bound<PyDict>) -> PyResult<Stream> {
        let py = pairs.py();
        let is_strict = options.get_item("strict")?.map_or(Ok(false), |it| it.is_truthy())?;
        let (options, call) = parse(options)?;
        let aligner = self.0.clone();
        let stream = call.run(py, move || aligner.stream(&options))?;
        let tokeniser = stream.tokeniser();
        // An encoder takes seconds even over a small group.
        let largest = if self.0.encoder().is_some() { FIRST_GROUP } else { LARGEST_GROUP };
        Ok(Stream {
            stream: Arc::new(Some(stream).into()),
            pairs: Pairs::new(pairs)?,
            call,
            largest,
            is_strict,
            tokeniser,
        })
    }

    fn lexicon(&self, py: Python, reverse: bool, top: usize, min_count: f64) -> PyResult<Vec<Row>> {
        let aligner = self.0.clone();
        let direction = if reverse { Direction::Reverse } else { Direction::Forward };
        let rows = Call::default().run(py, move || aligner.lexicon(direction, top, min_count))?;
        let row = |row: bayalign::Translation| {
            (row.word, row.translation, row.count, row.probability, row.reverse_probability)
        };
        Ok(rows.into_iter().map(row).collect())
    }
}

/// With no `model`, it learns from the pairs.
#[pyfunction]
#[pyo3(signature = (pairs, model, options))]
pub fn project_tags(
    pairs: &Bound<PyAny>,
    model: Option<&Model>,
    options: &Bound<PyDict>,
) -> PyResult<Vec<Option<String>>> {
    let py = pairs.py();
    let (options, call) = parse(options)?;
    let pairs = Pairs::new(pairs)?.into_texts(py)?;
    let aligner = model.map(|model| model.0.clone());
    call.run(py, move || {
        let Some(aligner) = aligner else { return options.project_tags(pairs) };
        let mut stream = aligner.stream(&options.scores(false))?;
        let targets = stream.project_tags(pairs)?;
        stream.finish().map(|()| targets)
    })
}

#[pyclass(module = "bayalign._native")]
pub struct Stream {
    /// `None` once it is finished.
    stream: Arc<Mutex<Option<bayalign::Stream>>>,
    pairs: Pairs,
    call: Call,
    largest: usize,
    is_strict: bool,
    tokeniser: Tokeniser,
}

#[pymethods]
impl Stream {
    /// The results for the next group of pairs, or none at the end.
    fn next_group<'py>(&mut self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        let mut given = Vec::new();
        let first = self.pairs.index;
        let mut group =
            self.pairs.take(py, first.clamp(FIRST_GROUP, self.largest), |it| given.push(it))?;
        let stream = Arc::clone(&self.stream);
        let is_strict = self.is_strict;
        let work = move || {
            let mut stream = lock(&stream);
            if group.is_empty() {
                return stream
                    .take()
                    .map_or(Ok(()), bayalign::Stream::finish)
                    .map(|()| (Vec::new(), None));
            }
            let stream = stream.as_mut().ok_or(Error::Cancelled)?;
            if !is_strict {
                return Ok((stream.align(group)?, None));
            }
            // The pairs before a bad one are aligned again, without it.
            stream.align(group.iter().cloned()).map(|found| (found, None)).or_else(|error| {
                match error.pair().map(|bad| bad as usize - first) {
                    Some(good @ 1..) => Ok((stream.align(group.drain(..good))?, Some(error))),
                    _ => Err(error),
                }
            })
        };
        let (found, failure) = self.call.run(py, work)?;
        if let Some(error) = failure {
            self.pairs.fail_with(raise(py, &error));
        }
        let runs = found.chunks(PACKED_PAIRS).map(PackedAlignments::of).collect();
        results(py, runs, first, given.into_iter(), self.tokeniser, &self.call)
    }
}
