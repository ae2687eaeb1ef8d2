//! Saving a stage as it runs, and resuming it.
//!
//! A checkpoint is a state whose last stage may be unfinished, with a fingerprint of the state
//! that the stage started from.

use std::{
    fs::{self, File, TryLockError},
    io,
    path::{Path, PathBuf},
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    time::{Duration, Instant},
};

use serde::{Deserialize, Serialize};
use serde_json::Value;
use signal_hook::{
    SigId,
    consts::{SIGINT, SIGTERM},
    flag,
};

use crate::{
    error::{Context, Error, Result, bail, bail_usage},
    store::{
        output::{self, Output},
        state::{Stage, State},
    },
    text::input::is_stdin,
};

const FINGERPRINT: &str = "checkpoint.input";

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
struct Fingerprint {
    corpus: u64,
    everything: u64,
}

pub struct Checkpoint {
    path: PathBuf,
    every: Duration,
    saved_at: Instant,
    input: Fingerprint,
    signals: Signals,
    _lock: Lock,
}

impl Checkpoint {
    /// Claims `path` for a stage that starts from `input`.
    pub fn open(path: &Path, every: Duration, input: &State) -> Result<Self> {
        if is_stdin(path) || fs::metadata(path).is_ok_and(|metadata| !metadata.is_file()) {
            bail_usage!("--checkpoint needs a regular file, which {} is not", path.display());
        }
        Output::check_binary(Some(path))?;
        let _lock = Lock::take(path)?;
        output::remove_partials(path);
        let (corpus, everything) = rayon::join(
            || input.sections.under("corpus").fingerprint(),
            || input.all_sections().fingerprint(),
        );
        let signals = Signals::catch().context(|| "cannot catch signals")?;
        let input = Fingerprint { corpus, everything };
        Ok(Self { path: path.into(), every, saved_at: Instant::now(), input, signals, _lock })
    }

    /// The saved state, if there is one. It must be that of `stage` run on `input`.
    pub fn resume(&self, input: &State, stage: &Stage) -> Result<Option<State>> {
        if !self.path.exists() {
            return Ok(None);
        }
        let saved = State::open(&self.path)?;
        if let Some(difference) = self.difference(&saved, input, stage)? {
            bail!("cannot resume from {}: {difference}; delete it to start afresh", saved.name());
        }
        Ok(Some(saved))
    }

    fn difference(&self, saved: &State, input: &State, stage: &Stage) -> Result<Option<String>> {
        let Some(old) = saved.stages.last().filter(|_| saved.sections.contains(FINGERPRINT)) else {
            return Ok(Some("it is a state, but no checkpoint".into()));
        };
        let fingerprint: Fingerprint = saved.sections.get_json(FINGERPRINT)?;
        let options = |state: &State, stage: &Stage| {
            let mut options = stage.settings.clone();
            options.insert("model".into(), stage.model.clone().into());
            if let Ok(Value::Object(tokenising)) = serde_json::to_value(state.corpus.tokenising) {
                options.extend(tokenising);
            }
            options
        };
        let (then, now) = (options(saved, old), options(input, stage));
        let mut flags = ["model"].into_iter().chain(then.keys().chain(now.keys()).map(|it| &**it));
        let show = |value: Option<&Value>| match value {
            None | Some(Value::Null) => "unset".to_owned(),
            Some(Value::String(text)) => text.clone(),
            Some(value) => value.to_string(),
        };
        Ok(if let Some(flag) = flags.find(|&flag| then.get(flag) != now.get(flag)) {
            Some(format!(
                "--{flag} was {} and is now {}",
                show(then.get(flag)),
                show(now.get(flag))
            ))
        } else if fingerprint.corpus != self.input.corpus {
            let (then, now) = (saved.corpus.lines(), input.corpus.lines());
            Some(format!("it is of another text ({then} lines, against {now} now)"))
        } else if fingerprint != self.input {
            Some("the text is the same, but the stages before this one gave another state".into())
        } else {
            None
        })
    }

    pub fn is_due(&self) -> bool {
        self.signals.arrived() || self.saved_at.elapsed() >= self.every
    }

    /// Saves `state` atomically and durably, then fails if a signal has asked the run to stop.
    pub fn save(&mut self, state: &State) -> Result<()> {
        let mut state = state.clone();
        state.sections.put_json(FINGERPRINT, &self.input);
        state.write(Some(&self.path))?;
        self.saved_at = Instant::now();
        if self.signals.arrived() {
            return Err(Error::Interrupted(format!(
                "stopped by a signal; saved {}, from which the same command resumes",
                self.path.display()
            )));
        }
        Ok(())
    }
}

/// Turns SIGINT and SIGTERM into a request to stop, for as long as it lives.
struct Signals {
    arrived: Arc<AtomicBool>,
    /// Handlers cannot be removed, so when this is set they act as the default ones do.
    released: Arc<AtomicBool>,
    impatient: SigId,
}

impl Signals {
    fn catch() -> io::Result<Self> {
        let (arrived, released) = (Arc::default(), Arc::default());
        // A second Ctrl-C stops at once. Schedulers send SIGTERM more than once, so that waits.
        let impatient = flag::register_conditional_default(SIGINT, Arc::clone(&arrived))?;
        for signal in [SIGINT, SIGTERM] {
            flag::register_conditional_default(signal, Arc::clone(&released))?;
            flag::register(signal, Arc::clone(&arrived))?;
        }
        Ok(Self { arrived, released, impatient })
    }

    fn arrived(&self) -> bool {
        self.arrived.load(Ordering::Relaxed)
    }
}

impl Drop for Signals {
    fn drop(&mut self) {
        self.released.store(true, Ordering::Relaxed);
        signal_hook::low_level::unregister(self.impatient);
    }
}

/// An advisory lock on `FILE.lock`; the checkpoint itself is replaced at each save. The system
/// releases it however the process ends, so a file left by a killed run blocks nothing.
struct Lock {
    path: PathBuf,
    _file: File,
}

impl Lock {
    fn take(checkpoint: &Path) -> Result<Self> {
        let mut path = fs::canonicalize(checkpoint).unwrap_or(checkpoint.into()).into_os_string();
        path.push(".lock");
        let path = PathBuf::from(path);
        loop {
            let file =
                File::create(&path).context(|| format!("cannot create {}", path.display()))?;
            match file.try_lock() {
                Ok(()) => {}
                Err(TryLockError::WouldBlock) => {
                    bail!("the checkpoint {} is in use by another run", checkpoint.display())
                }
                Err(TryLockError::Error(cause)) => log::warn!(
                    "cannot lock {} ({cause}); a second run on it would go unnoticed",
                    path.display()
                ),
            }
            // The last holder may have removed the file between our opening and locking it.
            if is_at(&file, &path) {
                return Ok(Self { path, _file: file });
            }
        }
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.path);
    }
}

#[cfg(unix)]
fn is_at(file: &File, path: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    file.metadata().map(|it| it.ino()).ok() == fs::metadata(path).map(|it| it.ino()).ok()
}

#[cfg(not(unix))]
fn is_at(_: &File, path: &Path) -> bool {
    path.exists()
}
