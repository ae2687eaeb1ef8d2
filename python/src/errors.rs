//! The library's errors and notices, as exceptions and warnings.

use bayalign::{Error, Notice};
use pyo3::{
    exceptions::{PyOSError, PyValueError},
    prelude::*,
};

use crate::advice::advised;

pub fn raise(py: Python, error: &Error) -> PyErr {
    let message = advised(error, error.advice());
    match error {
        Error::Usage(_) => PyValueError::new_err(message),
        // From the number, Python chooses a subclass such as `FileNotFoundError`.
        Error::Io { context, source } => match source.raw_os_error().filter(|_| cfg!(unix)) {
            Some(number) => {
                let cause = source.to_string();
                let cause = cause.split(" (os error").next().unwrap_or_default();
                PyOSError::new_err((number, advised(format!("{context}: {cause}"), error.advice())))
            }
            None => std::io::Error::new(source.kind(), message).into(),
        },
        _ => exception(py, "InputError", message, error.pair()),
    }
}

/// An exception of `bayalign._errors`, which may be about the pair with this `index`.
pub fn exception(py: Python, class: &str, message: String, index: Option<u64>) -> PyErr {
    let made = py.import("bayalign._errors");
    let made = made.and_then(|errors| errors.call_method1("make", (class, message, index)));
    made.map_or_else(|failure| failure, PyErr::from_value)
}

pub fn warn(py: Python, notice: Notice) -> PyResult<()> {
    let message = advised(&notice.message, notice.advice.as_ref());
    py.import("bayalign._errors")?
        .call_method1("warn", (message, notice.level <= log::Level::Warn, notice.pair))
        .map(drop)
}
