//! Pairs as Python has them.

use std::borrow::Cow;

use bayalign::Sentence;
use pyo3::{
    exceptions::PyException,
    prelude::*,
    types::{
        PyBytes, PyDict, PyFrozenSet, PyIterator, PyList, PyMapping, PySet, PyString, PyTuple,
    },
};

use crate::errors::exception;

/// The sides as they were given, each a string or a tuple of strings.
pub type Given = [Py<PyAny>; 2];
pub type Pair = (Sentence<'static>, Sentence<'static>);

/// A group ends at this much text, however few its pairs.
const GROUP_BYTES: usize = 1 << 23;

/// An iterable of pairs, read on the caller's thread.
pub struct Pairs {
    iterator: Py<PyIterator>,
    /// The index of the next pair.
    pub index: usize,
    /// What went wrong after the last group's pairs.
    failure: Option<PyErr>,
}

impl Pairs {
    pub fn new(pairs: &Bound<PyAny>) -> PyResult<Self> {
        Ok(Self { iterator: pairs.try_iter()?.unbind(), index: 0, failure: None })
    }

    /// All the pairs, whose sides must be strings.
    pub fn into_texts(self, py: Python) -> PyResult<Vec<(String, String)>> {
        let texts = |(index, pair): (usize, PyResult<Bound<PyAny>>)| {
            let [source, target] = sides(index, pair?)?.map(|side| match side.cast::<PyString>() {
                Ok(text) => Ok(utf8(text)?.into_owned()),
                Err(_) => Err(refuse(&side, index, &format!("strings, not {}", type_name(&side)))),
            });
            Ok((source?, target?))
        };
        self.iterator.bind(py).clone().enumerate().map(texts).collect()
    }

    /// Makes the next call of [`Self::take`] raise.
    pub fn fail_with(&mut self, failure: PyErr) {
        self.failure = Some(failure);
    }

    /// Up to `most` more pairs, and none at the end. `keep` is shown each as it was given.
    /// The pairs before a bad one are given first, and the next call raises.
    pub fn take(
        &mut self,
        py: Python,
        most: usize,
        mut keep: impl FnMut(Given),
    ) -> PyResult<Vec<Pair>> {
        if let Some(failure) = self.failure.take() {
            return Err(failure);
        }
        let mut group = Vec::with_capacity(most);
        let mut bytes = 0;
        for item in self.iterator.bind(py).clone().take(most) {
            let read = item.and_then(|item| convert(self.index, sides(self.index, item)?));
            let (pair, given) = match read {
                Ok(read) => read,
                // Ctrl-C should not wait for the group to be aligned.
                Err(failure) if group.is_empty() || !failure.is_instance_of::<PyException>(py) => {
                    return Err(failure);
                }
                Err(failure) => {
                    self.failure = Some(failure);
                    break;
                }
            };
            bytes += size(&pair.0) + size(&pair.1);
            keep(given);
            group.push(pair);
            self.index += 1;
            if bytes >= GROUP_BYTES {
                break;
            }
        }
        Ok(group)
    }
}

fn size(sentence: &Sentence) -> usize {
    match sentence {
        Sentence::Text(text) => text.len(),
        Sentence::Tokens(tokens) => {
            tokens.iter().map(|token| token.len() + size_of_val(token)).sum()
        }
        _ => 0,
    }
}

fn sides(index: usize, pair: Bound<PyAny>) -> PyResult<[Bound<PyAny>; 2]> {
    let expected = |found: String| refuse(&pair, index, &format!("(source, target), not {found}"));
    let Some(items) = in_order(&pair)? else {
        let hint = if pair.is_instance_of::<PyDict>() {
            "; columns= names the keys of a record"
        } else {
            ""
        };
        return Err(expected(type_name(&pair) + hint));
    };
    match items.len() {
        2 => Ok([items.get_item(0)?, items.get_item(1)?]),
        len => Err(expected(format!("a {} of {len}", type_name(&pair)))),
    }
}

pub fn convert(index: usize, [source, target]: [Bound<PyAny>; 2]) -> PyResult<(Pair, Given)> {
    let (source, given_source) = sentence(index, "source", source)?;
    let (target, given_target) = sentence(index, "target", target)?;
    Ok(((source, target), [given_source, given_target]))
}

fn sentence(
    index: usize,
    name: &str,
    side: Bound<PyAny>,
) -> PyResult<(Sentence<'static>, Py<PyAny>)> {
    if let Ok(text) = side.cast::<PyString>() {
        return Ok((utf8(text)?.into_owned().into(), side.unbind()));
    }
    let expected = |found: String| {
        refuse(&side, index, &format!("a string or a list of strings as the {name}, not {found}"))
    };
    let Some(tokens) = in_order(&side)? else { return Err(expected(type_name(&side))) };
    let token = |token: Bound<PyAny>| match token.cast::<PyString>() {
        Ok(text) => Ok(utf8(text)?.into_owned()),
        Err(_) => Err(expected(format!("a list with {} in it", type_name(&token)))),
    };
    let texts: Vec<String> = tokens.iter().map(token).collect::<PyResult<_>>()?;
    Ok((texts.into(), tokens.into_any().unbind()))
}

/// The items of a list, tuple, array or the like. Strings, dictionaries and sets can be iterated
/// too, but what that gives is never what was meant.
fn in_order<'py>(items: &Bound<'py, PyAny>) -> PyResult<Option<Bound<'py, PyTuple>>> {
    if let Ok(tuple) = items.cast::<PyTuple>() {
        return Ok(Some(tuple.clone()));
    }
    if let Ok(list) = items.cast::<PyList>() {
        return Ok(Some(list.to_tuple()));
    }
    let misleads = items.is_instance_of::<PyString>()
        || items.is_instance_of::<PyBytes>()
        || items.is_instance_of::<PyDict>()
        || items.is_instance_of::<PySet>()
        || items.is_instance_of::<PyFrozenSet>()
        || items.is_instance_of::<PyMapping>();
    let Some(each) = items.try_iter().ok().filter(|_| !misleads) else { return Ok(None) };
    PyTuple::new(items.py(), each.collect::<PyResult<Vec<_>>>()?).map(Some)
}

/// UTF-8 has no lone surrogates. One `?` for each keeps the spans right.
pub fn utf8<'a>(text: &'a Bound<PyString>) -> PyResult<Cow<'a, str>> {
    text.to_cow().or_else(|_| {
        let bytes = text.call_method1("encode", ("utf-8", "replace"))?;
        Ok(String::from_utf8_lossy(bytes.cast::<PyBytes>()?.as_bytes()).into_owned().into())
    })
}

pub fn type_name(value: &Bound<PyAny>) -> String {
    value.get_type().name().map(|name| name.to_string()).unwrap_or_default()
}

fn refuse(value: &Bound<PyAny>, index: usize, expected: &str) -> PyErr {
    let message = format!("pair {index}: expected {expected}");
    exception(value.py(), "PairTypeError", message, Some(index as u64))
}
