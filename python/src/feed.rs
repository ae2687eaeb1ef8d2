//! Hands an iterable of Python's to work that runs on other threads, without holding it all.

use std::{
    iter::Flatten,
    sync::mpsc::{self, TrySendError},
    thread,
    time::Duration,
};

use pyo3::prelude::*;

use crate::{
    call::Call,
    pairs::{Given, Pair, Pairs},
};

/// Pairs go to the threads in groups of this many, and only so many groups wait.
const FED_PAIRS: usize = 2048;
const FED_GROUPS: usize = 8;
const FEEDING_PAUSE: Duration = Duration::from_millis(1);

pub type Fed = Flatten<mpsc::IntoIter<Vec<Pair>>>;

/// Runs `work` on the `pairs`. `keep` is shown each as it was given.
pub fn feed<T: Send + 'static>(
    pairs: &Bound<PyAny>,
    call: &Call,
    mut keep: impl FnMut(Given),
    work: impl FnOnce(Fed) -> bayalign::Result<T> + Send + 'static,
) -> PyResult<T> {
    let py = pairs.py();
    let mut pairs = Pairs::new(pairs)?;
    let (sender, groups) = mpsc::sync_channel(FED_GROUPS);
    let mut job = call.start(move || work(groups.into_iter().flatten()))?;
    let mut feed = || {
        let mut take = || pairs.take(py, FED_PAIRS, &mut keep);
        let mut group = take()?;
        // A blocking send would be deaf to Ctrl-C for as long as an encoder is downloaded.
        while !group.is_empty() {
            match py.detach(|| sender.try_send(group)) {
                Ok(()) => group = take()?,
                Err(TrySendError::Full(again)) => {
                    group = again;
                    py.detach(|| thread::sleep(FEEDING_PAUSE));
                }
                // The job has an error to tell.
                Err(TrySendError::Disconnected(_)) => break,
            }
            call.attend(py)?;
        }
        Ok(())
    };
    // Cancelling comes first, or the job would take a broken-off input for the whole.
    let fed = feed().inspect_err(|_| call.cancel());
    drop(sender);
    job.wait(py, fed)
}
