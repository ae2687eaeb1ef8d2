//! Saving a stage as it runs, and resuming it.
//!
//! A checkpoint is a state whose last stage may be unfinished, with a fingerprint of the state
//! that the stage started from.

use std::{
    fs::{self, File, TryLockError},
    path::{Path, PathBuf},
    sync::atomic::{AtomicBool, AtomicU8, Ordering},
    time::{Duration, Instant},
};

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::{
    advice::{Advice, warn},
    error::{Context, Error, Result, bail, bail_usage},
    parallel::join,
    store::{
        container::{Container, Kind},
        corpus::Corpus,
        destination::{Destination, Stamp},
        disk,
        double_buffer::DoubleBuffer,
        output::{Compression, Output},
        partial,
        state::{Stage, State},
    },
    text::{rules::Rules, tokens::Tokenising},
};

const FINGERPRINT: &str = "checkpoint.input";

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
struct Fingerprint {
    corpus: u64,
    everything: u64,
}

impl Fingerprint {
    fn of(state: &State) -> Self {
        let (corpus, everything) = join(
            || state.sections.under("corpus").fingerprint(),
            || state.all_sections().fingerprint(),
        );
        Self { corpus, everything }
    }

    /// As the release that wrote `saved` took it. Formats 1 and 2 did not pack word ids, and until
    /// format 4 the rules for tokens had no version.
    fn as_it_was(state: &State, saved: &Corpus) -> Self {
        let mut state = state.clone();
        state.corpus.tokenising.token_rules = saved.tokenising.token_rules;
        if saved.sides.source.tokens.is_plain() {
            for side in state.corpus.sides.iter_mut() {
                side.tokens = side.tokens.plain().clone().into();
            }
        }
        state.sections.put_under("corpus", &state.corpus.sections());
        Self::of(&state)
    }
}

pub struct Checkpoint {
    path: PathBuf,
    /// `None` if it is compressed, and so written whole each time.
    file: Option<DoubleBuffer>,
    every: Duration,
    saved_at: Instant,
    input: Fingerprint,
    _lock: Lock,
}

/// The file behind `path`, if that can be a checkpoint.
pub fn locate(path: &Path) -> Result<PathBuf> {
    match Destination::of(path) {
        Ok(Destination::File(file)) => Ok(file),
        Err(cause) if !path.is_dir() => {
            Err(cause).context(|| format!("cannot create {}", path.display()))
        }
        _ => bail_usage!("a checkpoint needs a regular file, which {} is not", path.display()),
    }
}

/// The rules for tokens of the checkpoint at `path`, if a sound one is there.
pub fn token_rules(path: &Path) -> Option<Rules> {
    let file = Container::open(&locate(path).ok()?).ok()?;
    let tokenising: Tokenising = file.unchecked_sections().get_json("corpus.tokenising").ok()?;
    Some(tokenising.token_rules)
}

impl Checkpoint {
    /// Claims `path` for a stage that starts from `input`.
    pub fn open(path: &Path, every: Duration, input: &State) -> Result<Self> {
        let file = locate(path)?;
        let _lock = Lock::take(&file, path)?;
        partial::remove_stale(&file);
        Output::check(Some(path))?;
        let file = Compression::of(path).is_none().then(|| DoubleBuffer::new(&file));
        let input = Fingerprint::of(input);
        PHASE.store(Phase::Training as u8, Ordering::Relaxed);
        Ok(Self { path: path.into(), file, every, saved_at: Instant::now(), input, _lock })
    }

    /// The saved state, if there is one. It must be that of `stage` run on `input`.
    pub fn resume(&self, input: &State, stage: &Stage) -> Result<Option<State>> {
        if !self.path.try_exists().context(|| format!("cannot open {}", self.path.display()))? {
            return Ok(None);
        }
        let saved = State::open(&self.path)?;
        let refusal = format!("cannot resume from {}", saved.name());
        let Some(old) = saved.stages.last().filter(|_| saved.sections.contains(FINGERPRINT)) else {
            bail!("{refusal}: it is a state, but no checkpoint; delete it to start again");
        };
        if let Some([name, then, now]) = changed_setting([(&saved, old), (input, stage)]) {
            let cause = format!("{refusal}: it was made with another `{name}`");
            bail!(advice: Advice::RestoreSetting { name, then, now }, "{cause}");
        }
        let fingerprint: Fingerprint = saved.sections.get_json(FINGERPRINT)?;
        let ours = match fingerprint == self.input {
            true => self.input,
            false => Fingerprint::as_it_was(input, &saved.corpus),
        };
        let rules = saved.corpus.tokenising.token_rules;
        if fingerprint.corpus != ours.corpus && rules != input.corpus.tokenising.token_rules {
            let [then, now] =
                [rules, input.corpus.tokenising.token_rules].map(|it| it.version().to_string());
            let advice = Advice::RestoreSetting { name: "token-rules".into(), then, now };
            bail!(advice: advice, "{refusal}: its words differ, and it was made with other rules for tokens");
        }
        let difference = if fingerprint.corpus != ours.corpus {
            let then = saved.corpus.lines();
            let now = input.corpus.lines();
            format!("it belongs to another text ({then} lines, against {now} now)")
        } else if fingerprint != ours {
            "the text is the same, but the stages before this one gave another state".into()
        } else {
            return Ok(Some(saved));
        };
        bail!("{refusal}: {difference}; delete it to start again")
    }

    pub fn is_due(&self) -> bool {
        STOP.load(Ordering::Relaxed) || self.saved_at.elapsed() >= self.every
    }

    /// Saves `state` atomically and durably, then fails if a signal has asked the run to stop.
    pub fn save(&mut self, state: &State) -> Result<()> {
        let mut state = state.clone();
        let name = self.path.display();
        state.sections.put_json(FINGERPRINT, &self.input);
        match &mut self.file {
            Some(file) => file
                .write(Kind::State, &state.all_sections())
                .context(|| format!("cannot write {name}"))?,
            None => state.write(Some(&self.path))?,
        }
        self.saved_at = Instant::now();
        if STOP.load(Ordering::Relaxed) {
            return Err(Error::Interrupted(format!(
                "stopped by a signal; saved {name}, from which the same command resumes"
            )));
        }
        Ok(())
    }
}

impl Drop for Checkpoint {
    fn drop(&mut self) {
        let phase = if self.path.exists() { Phase::Saved } else { Phase::Unprotected };
        PHASE.store(phase as u8, Ordering::Relaxed);
    }
}

/// The name and both values of the first setting in which two runs differ. One that a release
/// did not know counts as unset or off.
fn changed_setting(runs: [(&State, &Stage); 2]) -> Option<[String; 3]> {
    let [then, now] = runs.map(|(state, stage)| {
        let mut settings = stage.settings.clone();
        settings.insert("model".into(), stage.model.clone().into());
        if let Ok(Value::Object(tokenising)) = serde_json::to_value(state.corpus.tokenising) {
            settings.extend(tokenising);
        }
        // Other rules matter only if they make other words, which the fingerprint shows.
        settings.remove("token-rules");
        settings
    });
    let is_off =
        |value: &Option<&Value>| matches!(value, None | Some(Value::Null | Value::Bool(false)));
    let show = |value: Option<&Value>| match value {
        None | Some(Value::Null) => "unset".to_owned(),
        Some(Value::String(text)) => text.clone(),
        Some(value) => value.to_string(),
    };
    let mut names = ["model"].into_iter().chain(then.keys().chain(now.keys()).map(|name| &**name));
    names.find_map(|name| {
        let values = [then.get(name), now.get(name)];
        let differ = values[0] != values[1] && !values.iter().all(is_off);
        differ.then(|| [name.into(), show(values[0]), show(values[1])])
    })
}

/// What a stop would cost now, for the signal handler of a command.
#[derive(Clone, Copy, PartialEq, Eq, strum::FromRepr)]
#[repr(u8)]
pub enum Phase {
    /// There is no checkpoint to save to.
    Unprotected,
    /// There is work to save, and [`request_stop`] will be heeded.
    Training,
    /// Training is over, and the checkpoint holds it.
    Saved,
}

static PHASE: AtomicU8 = AtomicU8::new(Phase::Unprotected as u8);
static STOP: AtomicBool = AtomicBool::new(false);

pub fn phase() -> Phase {
    Phase::from_repr(PHASE.load(Ordering::Relaxed)).unwrap_or(Phase::Unprotected)
}

/// Asks training to save and stop. Returns whether that had been asked before.
pub fn request_stop() -> bool {
    STOP.swap(true, Ordering::Relaxed)
}

/// An advisory lock on `FILE.lock`; the checkpoint itself is replaced at each save. The system
/// releases it however the process ends, so a file left by a killed run blocks nothing.
struct Lock {
    path: PathBuf,
    file: disk::File,
}

impl Lock {
    fn take(checkpoint: &Path, name: &Path) -> Result<Self> {
        let mut path = checkpoint.to_owned().into_os_string();
        path.push(".lock");
        let path = PathBuf::from(path);
        loop {
            let file = disk::File::open(&path, File::options().create(true))
                .context(|| format!("cannot create {}", path.display()))?;
            match file.inner().try_lock() {
                Ok(()) => {}
                Err(TryLockError::WouldBlock) => {
                    bail!("the checkpoint {} is in use by another run", name.display())
                }
                Err(TryLockError::Error(cause)) => warn!(
                    "cannot lock {} ({cause}); a second run on it would go unnoticed",
                    path.display()
                ),
            }
            // The last holder may have removed the file between our opening and locking it.
            let [held, named] = [file.inner().metadata(), fs::metadata(&path)]
                .map(|metadata| metadata.ok().map(|file| Stamp::from(file).file));
            if held == named {
                return Ok(Self { path, file });
            }
        }
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        // One with anything in it is a file of the user's that happens to have the name.
        if self.file.inner().metadata().is_ok_and(|metadata| metadata.len() == 0) {
            let _ = fs::remove_file(&self.path);
        }
    }
}
