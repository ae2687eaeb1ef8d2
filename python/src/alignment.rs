//! One pair's result. Its lists are made when they are asked for, since most never are.

use std::{collections::BTreeMap, sync::Arc};

use bayalign::{Link, PackedAlignments, Projection, Reason, Sentence, Tokeniser};
use pyo3::{
    exceptions::{PyAttributeError, PyTypeError, PyValueError},
    ffi,
    prelude::*,
    types::{PyList, PySlice, PyString, PyType},
};

use crate::{
    call::ScoreWarning,
    links::to_list,
    pairs::{Given, convert, utf8},
};

/// What was found for one pair. `str()` gives the links as the commands print them.
#[pyclass(frozen, module = "bayalign")]
pub struct Alignment {
    pub found: Found,
    pub given: Given,
    /// The place of the pair among those that were given, counted from 0.
    pub index: usize,
    pub tokeniser: Tokeniser,
    pub score_warning: ScoreWarning,
}

/// One pair's place in the arrays that it shares with its neighbours.
pub struct Found {
    run: Arc<PackedAlignments>,
    pair: usize,
}

impl Found {
    pub fn each_of(run: PackedAlignments) -> impl Iterator<Item = Self> {
        let run = Arc::new(run);
        (0..run.pairs()).map(move |pair| Self { run: run.clone(), pair })
    }

    pub fn alone(alignment: bayalign::Alignment) -> Self {
        Self { run: PackedAlignments::of(&[alignment]).into(), pair: 0 }
    }

    pub fn links(&self) -> &[Link] {
        self.run.links(self.pair)
    }

    fn scores(&self) -> bayalign::Alignment {
        self.run.scores(self.pair)
    }

    fn unpack(&self) -> bayalign::Alignment {
        self.run.unpack(self.pair)
    }
}

type Spans = Option<Vec<(usize, usize)>>;

impl Alignment {
    /// As an object that Python's collector of cycles passes over. It would find none here, and
    /// so many new objects would have it search all of the program's memory again and again.
    #[allow(unsafe_code)]
    pub fn into_untracked(self, py: Python<'_>) -> PyResult<Bound<'_, Self>> {
        let object = Bound::new(py, self)?;
        // SAFETY: the object is alive, and it is untracked only if it was tracked.
        unsafe {
            if ffi::PyObject_GC_IsTracked(object.as_ptr()) != 0 {
                ffi::PyObject_GC_UnTrack(object.as_ptr().cast());
            }
        }
        Ok(object)
    }

    fn spans(&self, py: Python, side: usize) -> PyResult<Spans> {
        let Ok(text) = self.given[side].bind(py).cast::<PyString>() else { return Ok(None) };
        let text = utf8(text)?;
        let mut bytes = 0;
        let mut letters = 0;
        let mut letters_before = |end: usize| {
            let starts_letter = |byte: &&u8| !matches!(byte, 0x80..0xc0);
            letters += text.as_bytes().iter().take(end).skip(bytes).filter(starts_letter).count();
            bytes = end;
            letters
        };
        let spans = self.tokeniser.spans(&text).into_iter();
        Ok(Some(spans.map(|span| (letters_before(span.start), letters_before(span.end))).collect()))
    }

    fn tokens<'py>(&self, py: Python<'py>, side: usize) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let given = self.given[side].bind(py);
        let slice =
            |(start, end)| given.get_item(PySlice::new(py, start as isize, end as isize, 1));
        match self.spans(py, side)? {
            Some(spans) => spans.into_iter().map(slice).collect(),
            None => given.try_iter()?.collect(),
        }
    }
}

#[pymethods]
impl Alignment {
    /// The linked positions as sorted `(source, target)` tuples, counted from 0.
    #[getter]
    fn links<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        to_list(py, self.found.links())
    }

    /// The probability of each link.
    #[getter]
    fn probabilities(&self) -> &[f32] {
        self.found.run.probabilities(self.found.pair)
    }

    /// The probability that the pair is a whole translation, unless `scores=False`.
    #[getter]
    fn score(&self, py: Python) -> PyResult<f32> {
        self.score_warning.give(py)?;
        self.found.scores().score.ok_or_else(|| {
            PyAttributeError::new_err("there is no score, because of the option scores=False")
        })
    }

    /// The probabilities whose product is the score, such as `related` and `whole`.
    #[getter]
    fn score_parts(&self) -> Option<BTreeMap<&str, f32>> {
        Some(self.found.scores().score_parts?.iter().collect())
    }

    /// The likeliest reason for a score under 0.5, such as `copy` or `unrelated`.
    #[getter]
    fn reason(&self) -> Option<&str> {
        self.found.scores().reason.map(Reason::name)
    }

    /// The source as it was given: a string, or a tuple of tokens.
    #[getter]
    fn source(&self) -> &Py<PyAny> {
        &self.given[0]
    }

    /// The target as it was given: a string, or a tuple of tokens.
    #[getter]
    fn target(&self) -> &Py<PyAny> {
        &self.given[1]
    }

    /// The source's tokens, which the links count.
    #[getter]
    fn source_tokens<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        self.tokens(py, 0)
    }

    /// The target's tokens, which the links count.
    #[getter]
    fn target_tokens<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        self.tokens(py, 1)
    }

    /// `(start, end)` for each token, which is `source[start:end]`. None if tokens were given.
    #[getter]
    fn source_spans(&self, py: Python) -> PyResult<Spans> {
        self.spans(py, 0)
    }

    /// `(start, end)` for each token, which is `target[start:end]`. None if tokens were given.
    #[getter]
    fn target_spans(&self, py: Python) -> PyResult<Spans> {
        self.spans(py, 1)
    }

    /// The linked tokens as `(source, target)` tuples, in the order of the links.
    #[getter]
    fn word_pairs<'py>(
        &self,
        py: Python<'py>,
    ) -> PyResult<Vec<(Bound<'py, PyAny>, Bound<'py, PyAny>)>> {
        let (source, target) = (self.tokens(py, 0)?, self.tokens(py, 1)?);
        let words = |link: &Link| {
            source.get(link.source as usize).cloned().zip(target.get(link.target as usize).cloned())
        };
        Ok(self.found.links().iter().filter_map(words).collect())
    }

    /// The target's `Span` for each `(start, end)` in the source, or None where none is found.
    ///
    /// Both are slices of the sides as they were given: characters of a string, or items of a list.
    #[pyo3(signature = (spans))]
    fn project<'py>(&self, spans: &Bound<'py, PyAny>) -> PyResult<Vec<Option<Bound<'py, PyAny>>>> {
        let py = spans.py();
        let (pair, _) =
            convert(self.index, self.given.each_ref().map(|side| side.bind(py).clone()))?;
        let (source, target) = (starts(&pair.0), starts(&pair.1));
        let in_source = |span: PyResult<Bound<PyAny>>| {
            let span = span?;
            let Ok([start, end]) = span.extract::<[isize; 2]>() else {
                return Err(PyTypeError::new_err(format!(
                    "expected a list of (start, end), not one with {} in it",
                    span.repr()?
                )));
            };
            let place = |offset: isize| source.get(usize::try_from(offset).ok()?).copied();
            let range = place(start).zip(place(end)).filter(|_| start <= end);
            let length = source.len() - 1;
            range.map(|(start, end)| start..end).ok_or_else(|| {
                PyValueError::new_err(format!(
                    "({start}, {end}) is not a span of a source of length {length}"
                ))
            })
        };
        let spans = spans.try_iter()?.map(in_source).collect::<PyResult<Vec<_>>>()?;
        let class = py.import("bayalign._results")?.getattr("Span")?;
        let offset = |place| target.partition_point(|&start| start < place);
        let in_target = |found: Projection| {
            class.call1((offset(found.span.start), offset(found.span.end), found.confidence))
        };
        let found = self.found.unpack().project(self.tokeniser, pair, spans);
        found.into_iter().map(|found| found.map(in_target).transpose()).collect()
    }

    /// What `--format jsonl` prints for the pair, as a dictionary.
    fn to_dict<'py>(this: &Bound<'py, Self>) -> PyResult<Bound<'py, PyAny>> {
        let Self { found, index, tokeniser, .. } = this.get();
        let arguments = (this, index + 1, tokeniser.is_raw(), found.scores().score);
        this.py().import("bayalign._results")?.call_method1("to_dict", arguments)
    }

    fn __str__(&self) -> String {
        Vec::from_iter(self.found.links().iter().map(Link::to_string)).join(" ")
    }

    fn __repr__(&self, py: Python) -> PyResult<String> {
        let score =
            self.found.scores().score.map_or(String::new(), |score| format!(", score={score:.4}"));
        Ok(format!("Alignment(links={}{score})", self.links(py)?))
    }

    fn _repr_html_<'py>(this: &Bound<'py, Self>) -> PyResult<Bound<'py, PyAny>> {
        this.py().import("bayalign._picture")?.call_method1("draw", (this,))
    }

    fn __eq__(&self, py: Python, other: &Self) -> PyResult<bool> {
        let same = |side: usize| self.given[side].bind(py).eq(&other.given[side]);
        Ok(self.found.unpack() == other.found.unpack() && same(0)? && same(1)?)
    }

    fn __reduce__<'py>(
        this: &Bound<'py, Self>,
    ) -> PyResult<(Bound<'py, PyAny>, impl IntoPyObject<'py>)> {
        let Self { found, given, index, tokeniser, .. } = this.get();
        let json = serde_json::to_string(&(found.unpack(), tokeniser)).map_err(damaged)?;
        let [source, target] = given.each_ref().map(|side| side.clone_ref(this.py()));
        Ok((this.get_type().getattr("_restore")?, (json, source, target, *index)))
    }

    #[classmethod]
    #[pyo3(signature = (json, source, target, index = 0))]
    fn _restore(
        _: &Bound<PyType>,
        json: String,
        source: Py<PyAny>,
        target: Py<PyAny>,
        index: usize,
    ) -> PyResult<Self> {
        let (found, tokeniser) = serde_json::from_str(&json).map_err(damaged)?;
        Ok(Self {
            found: Found::alone(found),
            given: [source, target],
            index,
            tokeniser,
            score_warning: Default::default(),
        })
    }
}

/// For each offset that Python counts in a sentence, its end included, the one that Rust counts.
fn starts(sentence: &Sentence) -> Vec<usize> {
    match sentence {
        Sentence::Text(text) => text.char_indices().map(|(at, _)| at).chain([text.len()]).collect(),
        Sentence::Tokens(tokens) => (0..=tokens.len()).collect(),
        _ => vec![0],
    }
}

fn damaged(cause: serde_json::Error) -> PyErr {
    PyValueError::new_err(format!("a damaged alignment: {cause}"))
}
