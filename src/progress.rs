//! Progress: a bar at a terminal, plain lines elsewhere, or calls to the library's caller.

use std::{
    fmt,
    io::Write,
    ops::ControlFlow,
    sync::{Arc, Mutex},
};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::{
    error::{Error, Result},
    parallel::lock,
};

/// The bar's length; progress is a share of it.
const TICKS: f64 = 1e6;

/// The bar on the screen, which messages must step around.
static VISIBLE: Mutex<Option<ProgressBar>> = Mutex::new(None);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Show {
    #[default]
    Nothing,
    Bar,
    Lines,
}

/// Is told a phase's name and the share of it that is done, and says whether to go on.
#[derive(Clone)]
pub struct Observer(pub Arc<ObserverFn>);

type ObserverFn = dyn Fn(&str, f64) -> ControlFlow<()> + Send + Sync;

impl fmt::Debug for Observer {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("Observer")
    }
}

/// One phase of a run. Its bar is cleared when it is dropped.
pub struct Progress {
    show: Show,
    label: String,
    /// Made only if it is shown.
    bar: Option<ProgressBar>,
    /// With the name by which it knows the phase.
    observer: Option<(Observer, &'static str)>,
}

impl Progress {
    /// For a phase whose share done is known.
    pub fn new(show: Show, label: &str) -> Self {
        Self::styled(show, label, "{prefix} [{bar:24}] {percent:>3}% eta {eta} {wide_msg}")
    }

    /// For a phase of unknown length.
    pub fn open_ended(show: Show, label: &str) -> Self {
        Self::styled(show, label, "{prefix} {elapsed} {wide_msg}")
    }

    fn styled(show: Show, label: &str, template: &str) -> Self {
        let bar = (show == Show::Bar).then(ProgressBar::hidden);
        if let Some(bar) = &bar {
            let style = ProgressStyle::with_template(template).expect("a valid template");
            bar.set_style(style.progress_chars("=> "));
            bar.set_prefix(label.to_owned());
            bar.set_length(TICKS as u64);
            bar.set_draw_target(ProgressDrawTarget::stderr());
            *lock(&VISIBLE) = Some(bar.clone());
        }
        Self { show, label: label.to_owned(), bar, observer: None }
    }

    pub fn observed_as(mut self, phase: &'static str, observer: Option<&Observer>) -> Self {
        self.observer = observer.map(|observer| (observer.clone(), phase));
        self
    }

    /// As [`Self::set_share`], where the work can stop. Fails if the observer asks for that.
    pub fn advance(&self, share: f64) -> Result<()> {
        self.set_share(share);
        match self.observer.as_ref().map(|(observer, phase)| observer.0(phase, share)) {
            Some(ControlFlow::Break(())) => Err(Error::Cancelled),
            _ => Ok(()),
        }
    }

    pub fn set_share(&self, share: f64) {
        if let Some(bar) = &self.bar {
            bar.set_position((share * TICKS) as u64);
        }
    }

    /// Shows `status` beside the bar only.
    pub fn set_status(&self, status: String) {
        if let Some(bar) = &self.bar {
            bar.set_message(status);
        }
    }

    /// Shows `milestone` beside the bar, or as a line of its own.
    pub fn report(&self, milestone: impl FnOnce() -> String) {
        match self.show {
            Show::Nothing => {}
            Show::Bar => self.set_status(milestone()),
            Show::Lines => say(&format!("{}: {}", self.label, milestone())),
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some(bar) = &self.bar {
            bar.finish_and_clear();
            *lock(&VISIBLE) = None;
        }
    }
}

/// Prints a line on standard error, above the bar if there is one. A closed stream is ignored.
pub fn say(line: &str) {
    let print = || drop(std::io::stderr().write_all(format!("{line}\n").as_bytes()));
    match lock(&VISIBLE).as_ref() {
        Some(bar) => bar.suspend(print),
        None => print(),
    }
}

/// Four significant digits, or the whole part if that is longer.
pub fn rounded(value: f64) -> String {
    let decimals = if value == 0.0 { 0.0 } else { 3.0 - value.abs().log10().floor() };
    format!("{value:.*}", decimals.clamp(0.0, 9.0) as usize)
}
