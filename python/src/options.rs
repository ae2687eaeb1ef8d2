//! Keyword arguments. Most are the library's declared options, and have the names of the flags.

use std::{ffi::OsString, path::PathBuf, str::FromStr};

use bayalign::{
    Options,
    cli::{DeclaredOption, Form, OPTIONS},
};
use pyo3::{
    exceptions::{PyTypeError, PyValueError},
    prelude::*,
    types::PyDict,
};

use crate::{call::Call, model::Model};

const MOST_THREADS: usize = 4096;

/// The package has checked which of the arguments the function takes.
pub fn parse(arguments: &Bound<PyDict>) -> PyResult<(Options, Call)> {
    let mut options = Options::new().scores(true);
    let mut call = Call::default();
    for (name, value) in arguments.iter().filter(|(_, value)| !value.is_none()) {
        let name: String = name.extract()?;
        let outcome = match OPTIONS.iter().find(|option| option.name == name) {
            Some(option) => {
                check_company(option, arguments).and_then(|()| set(option, &value, &mut options))
            }
            None => set_for_call(&name, &value, &mut call),
        };
        outcome.map_err(|error| named(&name, &error, value.py()))?;
        call.saves |= name == "checkpoint";
    }
    Ok((call.observe(options), call))
}

/// Gives a declared option its value.
fn set(option: &DeclaredOption, value: &Bound<PyAny>, options: &mut Options) -> PyResult<()> {
    let text = |value: &dyn ToString| vec![OsString::from(value.to_string())];
    let path = || value.extract::<PathBuf>().map(|path| vec![path.into_os_string()]);
    let words = match option.declaration.form {
        Form::Flag => text(&value.extract::<bool>()?),
        Form::FlagOrName => match value.extract::<bool>() {
            Ok(true) => Vec::new(),
            Ok(false) => return Ok(()),
            Err(_) => path()?,
        },
        Form::Choice(_) => text(&value.extract::<String>()?),
        Form::Integer(_) => text(&value.extract::<u64>()?),
        Form::Probability => text(&value.extract::<f32>()?),
        Form::Seconds => text(&value.extract::<f64>()?),
        Form::Path | Form::Links => path()?,
        Form::Paths => match path() {
            Ok(one) => one,
            Err(_) => value.extract::<Vec<PathBuf>>()?.into_iter().map(Into::into).collect(),
        },
        Form::Languages => match value.extract::<String>() {
            Ok(both) => text(&both),
            Err(_) => text(&value.extract::<Vec<String>>()?.join(",")),
        },
        Form::Model => {
            *options = std::mem::take(options).prior(&value.cast::<Model>()?.get().0);
            return Ok(());
        }
        Form::Dictionary => match path() {
            Ok(file) => file,
            Err(_) => {
                let entries = value.extract::<Vec<(String, String, f64)>>()?;
                *options = std::mem::take(options).entries(entries);
                return Ok(());
            }
        },
    };
    (option.set)(options, &words).map_err(PyValueError::new_err)
}

/// Fails if an option lacks another that it needs, or has one that it contradicts.
fn check_company(option: &DeclaredOption, arguments: &Bound<PyDict>) -> PyResult<()> {
    let is_on = |name: &str| arguments.get_item(name)?.map_or(Ok(false), |value| value.is_truthy());
    let complaint = match (option.name, option.declaration.requires) {
        (_, Some(other)) if !is_on(other)? => format!("it needs a {other}"),
        ("forward", _) if is_on("forward")? && is_on("reverse")? => {
            "it cannot be used with reverse".into()
        }
        _ => return Ok(()),
    };
    Err(PyValueError::new_err(complaint))
}

/// Takes one of the arguments that say how a call is run.
fn set_for_call(name: &str, value: &Bound<PyAny>, call: &mut Call) -> PyResult<()> {
    match name {
        "threads" => {
            call.threads = value.extract()?;
            if !(1..=MOST_THREADS).contains(&call.threads) {
                return Err(PyValueError::new_err(format!("expected 1 to {MOST_THREADS}")));
            }
        }
        "quiet" => call.quiet = value.extract()?,
        "progress" => call.progress = Some(value.clone().unbind()),
        _ => return Err(PyTypeError::new_err("no such option")),
    }
    Ok(())
}

/// `error`, with the name of the argument that it is about.
fn named(name: &str, error: &PyErr, py: Python) -> PyErr {
    let message = format!("{name}: {}", error.value(py));
    match error.is_instance_of::<PyTypeError>(py) {
        true => PyTypeError::new_err(message),
        false => PyValueError::new_err(message),
    }
}

pub fn choice<T: FromStr>(value: &Bound<PyAny>, expected: &str) -> PyResult<T> {
    let name: String = value.extract()?;
    name.parse().map_err(|_| PyValueError::new_err(format!("expected {expected}, not '{name}'")))
}
