//! Runs the library without the GIL, while the caller's thread attends to Python.
//!
//! Each long call has threads of its own, which end with it. So a forked process misses none, and
//! a warning reaches the call that it is about.

use std::{
    cell::{LazyCell, RefCell},
    io,
    ops::ControlFlow,
    panic::{AssertUnwindSafe, catch_unwind},
    sync::{
        Arc, Mutex, MutexGuard, PoisonError,
        atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed},
        mpsc::{self, Receiver, RecvTimeoutError},
    },
    thread,
    time::Duration,
};

use bayalign::{Advice, Error, Notice, Options};
use pyo3::{exceptions::PyRuntimeError, prelude::*};
use rayon::{ThreadBuilder, ThreadPoolBuilder};

use crate::errors::{raise, warn};

/// The time between looks at signals, warnings and progress.
const TICK: Duration = Duration::from_millis(50);
/// How long cancelled work is waited for, before it is left to stop by itself.
const GRACE_TICKS: u32 = 10;
/// A thread that rayon adopts keeps some kilobytes for ever, and servers start threads for ever.
const MOST_ADOPTED: usize = 1000;

thread_local! {
    /// The call that this thread works for.
    static CURRENT: RefCell<Option<Arc<Shared>>> = const { RefCell::new(None) };
    /// Whether this thread is a pool of one, in which rayon neither wakes nor awaits another.
    static ADOPTED: LazyCell<bool> = const { LazyCell::new(adopt) };
}

fn adopt() -> bool {
    static COUNT: AtomicUsize = AtomicUsize::new(0);
    let pool = ThreadPoolBuilder::new().num_threads(1).use_current_thread();
    COUNT.fetch_add(1, Relaxed) < MOST_ADOPTED && pool.build().map(std::mem::forget).is_ok()
}

pub fn keep_notice(notice: Notice) {
    CURRENT.with_borrow(|call| call.as_ref().map(|call| lock(&call.notices).push(notice)));
}

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[derive(Default)]
struct Shared {
    cancelled: AtomicBool,
    notices: Mutex<Vec<Notice>>,
    /// The latest share done of each phase, since Python was last told.
    progress: Mutex<Vec<(String, f64)>>,
}

/// A warning about a call's scores. Results have scores unasked, so it waits until one is read.
#[derive(Clone, Default)]
pub struct ScoreWarning(Arc<Mutex<Option<Notice>>>);

impl ScoreWarning {
    pub fn give(&self, py: Python) -> PyResult<()> {
        let notice = lock(&self.0).take();
        notice.map_or(Ok(()), |notice| warn(py, notice))
    }
}

/// How one call from Python is run.
#[derive(Default)]
pub struct Call {
    /// 0 is all cores.
    pub threads: usize,
    pub quiet: bool,
    pub progress: Option<Py<PyAny>>,
    /// Whether cancelled work has a checkpoint to save, and so must be waited for.
    pub saves: bool,
    pub score_warning: ScoreWarning,
    shared: Arc<Shared>,
}

/// An inner error is the library's, and an outer one a panic.
type Outcome<T> = thread::Result<bayalign::Result<T>>;

impl Call {
    /// Makes `options` report to this call, and stop when it is cancelled.
    pub fn observe(&self, options: Options) -> Options {
        let shared = Arc::clone(&self.shared);
        options.progress(move |phase, share| {
            let mut progress = lock(&shared.progress);
            progress.pop_if(|(latest, _)| latest == phase);
            progress.push((phase.into(), share));
            match shared.cancelled.load(Relaxed) {
                true => ControlFlow::Break(()),
                false => ControlFlow::Continue(()),
            }
        })
    }

    /// For work that takes less time than starting a thread.
    pub fn run_here<T: Send + 'static>(
        &self,
        py: Python,
        work: impl FnOnce() -> bayalign::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        if !ADOPTED.with(|adopted| **adopted) {
            return self.run(py, work);
        }
        CURRENT.set(Some(Arc::clone(&self.shared)));
        let outcome = py.detach(|| catch_unwind(AssertUnwindSafe(work)));
        CURRENT.set(None);
        self.conclude(py, outcome)
    }

    pub fn run<T: Send + 'static>(
        &self,
        py: Python,
        work: impl FnOnce() -> bayalign::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let mut job = self.start(work)?;
        job.wait(py, Ok(()))
    }

    pub fn start<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> bayalign::Result<T> + Send + 'static,
    ) -> PyResult<Job<'_, T>> {
        let shared = Arc::clone(&self.shared);
        let threads = self.threads;
        let in_pool = move || {
            let serve = |thread: ThreadBuilder| {
                CURRENT.set(Some(Arc::clone(&shared)));
                thread.run();
            };
            let pool = ThreadPoolBuilder::new().num_threads(threads);
            pool.build_scoped(serve, |pool| pool.install(work)).map_err(|cause| Error::Io {
                context: "cannot start threads".into(),
                source: io::Error::other(cause),
            })?
        };
        let (sender, outcome) = mpsc::channel();
        thread::Builder::new()
            .spawn(move || sender.send(catch_unwind(AssertUnwindSafe(in_pool))))?;
        Ok(Job { call: self, outcome })
    }

    /// Passes signals, warnings and progress on to Python, any of which may raise.
    pub fn attend(&self, py: Python) -> PyResult<()> {
        py.check_signals()?;
        let notices = std::mem::take(&mut *lock(&self.shared.notices));
        for notice in notices.into_iter().filter(|_| !self.quiet) {
            match notice.advice {
                Some(Advice::ScoreInTraining | Advice::ScoreWithMoreText) => {
                    *lock(&self.score_warning.0) = Some(notice);
                }
                _ => warn(py, notice)?,
            }
        }
        let progress = std::mem::take(&mut *lock(&self.shared.progress));
        let Some(callback) = &self.progress else { return Ok(()) };
        progress.into_iter().try_for_each(|progress| callback.call1(py, progress).map(drop))
    }

    pub fn cancel(&self) {
        self.shared.cancelled.store(true, Relaxed);
    }

    fn conclude<T>(&self, py: Python, outcome: Outcome<T>) -> PyResult<T> {
        self.attend(py)?;
        let result = outcome.map_err(|panic| {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let text = text.or(panic.downcast_ref().copied()).unwrap_or_default();
            PyRuntimeError::new_err(format!("a bug in bayalign: {text}"))
        })?;
        result.map_err(|error| raise(py, &error))
    }
}

/// Work that is under way on other threads.
pub struct Job<'a, T> {
    call: &'a Call,
    outcome: Receiver<Outcome<T>>,
}

impl<T: Send> Job<'_, T> {
    /// The work's result. If `so_far` is an exception, or one is raised, the work is cancelled.
    pub fn wait(&mut self, py: Python, mut so_far: PyResult<()>) -> PyResult<T> {
        let raised = loop {
            if let Err(raised) = so_far {
                break raised;
            }
            match self.tick(py) {
                Some(outcome) => return self.call.conclude(py, outcome),
                None => so_far = self.call.attend(py),
            }
        };
        self.call.cancel();
        for _ in 0..if self.call.saves { u32::MAX } else { GRACE_TICKS } {
            if self.tick(py).is_some() {
                break;
            }
            py.check_signals()?;
        }
        Err(raised)
    }

    fn tick(&mut self, py: Python) -> Option<Outcome<T>> {
        let outcome = &mut self.outcome;
        match py.detach(move || outcome.recv_timeout(TICK)) {
            Ok(outcome) => Some(outcome),
            Err(RecvTimeoutError::Timeout) => None,
            Err(RecvTimeoutError::Disconnected) => {
                Some(Err(Box::new("a worker thread stopped unexpectedly")))
            }
        }
    }
}
