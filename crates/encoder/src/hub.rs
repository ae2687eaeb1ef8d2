//! Finding a model's files: in a folder, in the Hugging Face cache, or on the hub.

use std::{
    env, fs,
    path::{Path, PathBuf},
    sync::mpsc::{self, RecvTimeoutError},
    thread,
    time::{Duration, Instant},
};

use hf_hub::{
    Cache,
    api::{
        Progress,
        sync::{ApiBuilder, ApiError},
    },
};

use crate::{
    config::Config,
    error::{Error, Result},
};

const CONFIG: &str = "config.json";
const TOKENIZER: &str = "tokenizer.json";
const WEIGHTS: &str = "model.safetensors";

/// The seconds of silence after which a download is given up, unless the variable allows more.
const PATIENCE: (u64, &str) = (60, "HF_HUB_DOWNLOAD_TIMEOUT");

/// The three files of a model.
#[derive(Clone, Debug)]
pub struct Files {
    pub(crate) config: PathBuf,
    pub(crate) tokenizer: PathBuf,
    pub(crate) weights: PathBuf,
}

/// How far the download of one file has come. The first report comes before its first byte.
#[derive(Clone, Copy, Debug)]
pub struct Download<'a> {
    /// The file's name within the model.
    pub file: &'a str,
    /// The folder of the cache.
    pub cache: &'a Path,
    /// The bytes that are here.
    pub done: u64,
    /// The bytes of the whole file.
    pub size: u64,
}

impl Files {
    /// Finds the model in the folder `name`, or else the one that the hub calls so. Files that the
    /// cache lacks are downloaded into it, for as long as `report` returns true.
    pub fn find(name: &str, report: &mut dyn FnMut(Download) -> bool) -> Result<Self> {
        let folder = Path::new(name);
        if !folder.is_dir() && !is_hub_name(name) {
            let cause = format!("{name:?} is neither a folder nor a name on the Hugging Face hub");
            return Err(Error::NotFound(cause));
        }
        let mut find = |file| match folder.is_dir() {
            true => {
                Some(folder.join(file)).filter(|it| it.exists()).ok_or_else(|| lacks(name, file))
            }
            false => fetch(name, file, report),
        };
        let config = find(CONFIG)?;
        // A model that cannot be run is not worth its download.
        Config::read(&config)?;
        Ok(Self { config, tokenizer: find(TOKENIZER)?, weights: find(WEIGHTS)? })
    }
}

/// `owner/model` or `model`.
fn is_hub_name(name: &str) -> bool {
    let is_part = |part: &str| {
        part.starts_with(|it: char| it.is_ascii_alphanumeric())
            && part.chars().all(|it| it.is_ascii_alphanumeric() || "-_.".contains(it))
    };
    name.splitn(2, '/').all(is_part)
}

fn lacks(name: &str, file: &str) -> Error {
    Error::Unsupported(match file {
        CONFIG => format!("{name} has no {file}, so it is not a model"),
        _ => format!("{name} has no {file}, which `save_pretrained` in transformers would write"),
    })
}

fn variable(name: &str) -> Option<String> {
    env::var(name).ok().filter(|value| !value.is_empty())
}

/// The folder of the user's token and, by default, of the cache.
fn home() -> Option<PathBuf> {
    let caches =
        || variable("XDG_CACHE_HOME").map(PathBuf::from).or(Some(env::home_dir()?.join(".cache")));
    variable("HF_HOME").map(PathBuf::from).or_else(|| Some(caches()?.join("huggingface")))
}

fn fetch(
    name: &str,
    file: &'static str,
    report: &mut dyn FnMut(Download) -> bool,
) -> Result<PathBuf> {
    let chosen = variable("HF_HUB_CACHE").or_else(|| variable("HUGGINGFACE_HUB_CACHE"));
    let Some(cache) = chosen.map(PathBuf::from).or_else(|| Some(home()?.join("hub"))) else {
        return Err(Error::Unreachable(format!(
            "there is no cache for {name}: HF_HOME is not set"
        )));
    };
    let unreachable = |cause: &str| {
        Error::Unreachable(format!("{file} of {name} is not in {}, and {cause}", cache.display()))
    };
    let cached = || Cache::new(cache.clone()).model(name.into()).get(file);
    if let Some(path) = cached() {
        return Ok(path);
    }
    let offline = variable("HF_HUB_OFFLINE").unwrap_or_default().to_uppercase();
    if ["1", "ON", "YES", "TRUE"].contains(&&*offline) {
        return Err(unreachable("HF_HUB_OFFLINE forbids a download"));
    }
    // Jobs that start together wait for the first, where the file system has locks.
    let locks = cache.join(".locks");
    let lock = fs::create_dir_all(&locks)
        .and_then(|()| {
            fs::File::create(locks.join(format!("bayalign--{}", name.replace('/', "--"))))
        })
        .map_err(|cause| unreachable(&format!("that folder cannot be written: {cause}")))?;
    let _ = lock.lock();
    if let Some(path) = cached() {
        return Ok(path);
    }
    download(name, file, &cache, report)?.map_err(|failure| match failure {
        Failure::Status(404) if file != CONFIG => lacks(name, file),
        Failure::Status(status @ (401 | 403 | 404)) => Error::NotFound(format!(
            "{name} is not a folder, and the Hugging Face hub has no such model or needs an \
             HF_TOKEN for it (HTTP {status})"
        )),
        Failure::Status(status) => unreachable(&format!("the hub answers HTTP {status}")),
        Failure::Other(cause) => unreachable(&format!("its download failed: {cause}")),
    })
}

enum Failure {
    Status(u16),
    Other(String),
}

impl From<ApiError> for Failure {
    fn from(error: ApiError) -> Self {
        match error {
            ApiError::TooManyRetries(last) => Self::from(*last),
            ApiError::RequestError(error) => match *error {
                ureq::Error::Status(status, _) => Self::Status(status),
                ureq::Error::Transport(cause) => Self::Other(cause.to_string()),
            },
            other => Self::Other(other.to_string()),
        }
    }
}

/// Downloads on a thread of its own, since the client can be neither stopped nor timed out. What
/// is given up on stays in the cache, and the next download goes on from there.
fn download(
    name: &str,
    file: &'static str,
    cache: &Path,
    report: &mut dyn FnMut(Download) -> bool,
) -> Result<std::result::Result<PathBuf, Failure>> {
    let stored_token = || Some(fs::read_to_string(home()?.join("token")).ok()?.trim().to_owned());
    let mut client = ApiBuilder::from_cache(Cache::new(cache.into()))
        .with_token(variable("HF_TOKEN").or_else(stored_token))
        .with_retries(3);
    if let Some(endpoint) = variable("HF_ENDPOINT") {
        client = client.with_endpoint(endpoint.trim_end_matches('/').into());
    }
    let ((sender, reports), name) = (mpsc::sync_channel(0), name.to_owned());
    let progress = Reporter { sender, done: 0, size: 0 };
    let worker = thread::Builder::new()
        .spawn(move || client.build()?.model(name).download_with_progress(file, progress))
        .map_err(|source| Error::Io { context: "cannot start a thread".into(), source })?;

    let patience = variable(PATIENCE.1).and_then(|it| it.parse().ok()).unwrap_or(0).max(PATIENCE.0);
    let (mut last, mut heard) = (None, Instant::now());
    loop {
        match reports.recv_timeout(Duration::from_millis(200)) {
            Ok(news) => (last, heard) = (Some(news), Instant::now()),
            Err(RecvTimeoutError::Timeout) if heard.elapsed().as_secs() < patience => {}
            Err(RecvTimeoutError::Timeout) => {
                return Ok(Err(Failure::Other(format!("nothing came for {patience} seconds"))));
            }
            Err(RecvTimeoutError::Disconnected) => break,
        }
        if last.is_some_and(|[done, size]| !report(Download { file, cache, done, size })) {
            return Err(Error::Stopped);
        }
    }
    Ok(match worker.join() {
        Ok(outcome) => outcome.map_err(Failure::from),
        Err(_) => Err(Failure::Other("the hub's answer is malformed".into())),
    })
}

struct Reporter {
    sender: mpsc::SyncSender<[u64; 2]>,
    done: u64,
    size: u64,
}

impl Progress for Reporter {
    fn init(&mut self, size: usize, _: &str) {
        (self.done, self.size) = (0, size as u64);
        self.update(0);
    }

    fn update(&mut self, bytes: usize) {
        self.done += bytes as u64;
        if self.sender.send([self.done, self.size]).is_err() {
            // Nobody waits for the file. Unwinding is the one way out, and prints nothing.
            std::panic::resume_unwind(Box::new(()));
        }
    }

    fn finish(&mut self) {}
}
