//! Keyword arguments, which have the names of the flags.

use std::{path::PathBuf, str::FromStr, time::Duration};

use bayalign::{Direction, Options};
use pyo3::{
    exceptions::{PyTypeError, PyValueError},
    prelude::*,
    types::PyDict,
};

use crate::{call::Call, model::Model};

const CHECKPOINT_EVERY: Duration = Duration::from_secs(600);
const MOST_THREADS: usize = 4096;

/// The package has checked which of the arguments the function takes.
pub fn parse(arguments: &Bound<PyDict>) -> PyResult<(Options, Call)> {
    let given = Arguments(arguments);
    let mut options = Options::new().scores(true);
    let mut call = Call::default();
    for (name, value) in arguments.iter().filter(|(_, value)| !value.is_none()) {
        let name: String = name.extract()?;
        options = given.apply(&name, &value, options, &mut call).map_err(|error| {
            let (py, message) = (value.py(), error.value(value.py()).to_string());
            match error.is_instance_of::<PyTypeError>(py) {
                true => PyTypeError::new_err(format!("{name}: {message}")),
                false => PyValueError::new_err(format!("{name}: {message}")),
            }
        })?;
    }
    Ok((call.observe(options), call))
}

struct Arguments<'a, 'py>(&'a Bound<'py, PyDict>);

impl<'py> Arguments<'_, 'py> {
    fn get(&self, name: &str) -> PyResult<Option<Bound<'py, PyAny>>> {
        Ok(self.0.get_item(name)?.filter(|value| !value.is_none()))
    }

    fn is_set(&self, name: &str) -> PyResult<bool> {
        self.get(name)?.map_or(Ok(false), |value| value.is_truthy())
    }

    fn apply(
        &self,
        name: &str,
        value: &Bound<PyAny>,
        options: Options,
        call: &mut Call,
    ) -> PyResult<Options> {
        Ok(match name {
            "keep_case" => options.keep_case(value.extract()?),
            "split" => options.split(choice(value, "'ascii' or 'unicode'")?),
            "raw" => options.raw(value.extract()?),
            "pieces" => options.pieces(choice(value, "'sentencepiece' or 'bpe'")?),
            "max_length" => options.max_length(value.extract()?),
            "strict" => options.strict(value.extract()?),
            "thorough" => options.thorough(value.extract()?),
            "pretrained" => match value.extract::<bool>() {
                Ok(true) => options.pretrained(true),
                Ok(false) => options,
                Err(_) => options.encoder(value.extract::<PathBuf>()?.to_string_lossy()),
            },
            "pretrained_layer" if self.is_set("pretrained")? => {
                options.encoder_layer(value.extract()?)
            }
            "pretrained_layer" => return Err(PyValueError::new_err("it needs pretrained")),
            "prior" => options.prior(&value.cast::<Model>()?.get().0),
            "dictionary" => match value.extract::<PathBuf>() {
                Ok(path) => options.dictionary(path),
                Err(_) => options.entries(value.extract::<Vec<(String, String, f64)>>()?),
            },
            "links" => match value.extract::<PathBuf>() {
                Ok(path) => options.links([path]),
                Err(_) => options.links(value.extract::<Vec<PathBuf>>()?),
            },
            "seed" => options.seed(value.extract()?),
            "checkpoint" => {
                call.saves = true;
                let every = self.get("checkpoint_every")?.map(|it| seconds(&it)).transpose()?;
                options.checkpoint(value.extract::<PathBuf>()?, every.unwrap_or(CHECKPOINT_EVERY))
            }
            "checkpoint_every" if self.is_set("checkpoint")? => options,
            "checkpoint_every" => return Err(PyValueError::new_err("it needs a checkpoint")),
            "forward" | "reverse" if !value.extract::<bool>()? => options,
            "forward" if self.is_set("reverse")? => {
                return Err(PyValueError::new_err("it cannot go with reverse"));
            }
            "forward" => options.direction(Direction::Forward),
            "reverse" => options.direction(Direction::Reverse),
            "threshold" => options.threshold(value.extract()?),
            "scores" => options.scores(value.extract()?),
            "threads" => {
                call.threads = value.extract()?;
                if !(1..=MOST_THREADS).contains(&call.threads) {
                    return Err(PyValueError::new_err(format!("expected 1 to {MOST_THREADS}")));
                }
                options
            }
            "quiet" => {
                call.quiet = value.extract()?;
                options
            }
            "progress" => {
                call.progress = Some(value.clone().unbind());
                options
            }
            _ => return Err(PyTypeError::new_err("no such option")),
        })
    }
}

pub fn choice<T: FromStr>(value: &Bound<PyAny>, expected: &str) -> PyResult<T> {
    let name: String = value.extract()?;
    name.parse().map_err(|_| PyValueError::new_err(format!("expected {expected}, not '{name}'")))
}

fn seconds(value: &Bound<PyAny>) -> PyResult<Duration> {
    Duration::try_from_secs_f64(value.extract()?)
        .map_err(|_| PyValueError::new_err("expected a number of seconds between saves, 0 or more"))
}
