//! Finding a model's files: in a folder, in the Hugging Face cache, or on the hub.

mod download;

use std::{
    env, fs,
    path::{Path, PathBuf},
};

use self::download::{Failure, download};
use crate::{
    config::Config,
    error::{Error, Result},
};

const CONFIG: &str = "config.json";
const TOKENIZER: &str = "tokenizer.json";
const WEIGHTS: &str = "model.safetensors";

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
            true => Some(folder.join(file))
                .filter(|path| path.exists())
                .ok_or_else(|| lacks(name, file)),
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
        part.starts_with(|letter: char| letter.is_ascii_alphanumeric())
            && part.chars().all(|letter| letter.is_ascii_alphanumeric() || "-_.".contains(letter))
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
    let folder = cache.join(format!("models--{}", name.replace('/', "--")));
    let cached = || {
        let commit = fs::read_to_string(folder.join("refs/main")).ok()?;
        Some(folder.join("snapshots").join(commit.trim()).join(file)).filter(|path| path.exists())
    };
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
    let mut report = |done, size| report(Download { file, cache: &cache, done, size });
    download(name, file, &folder, &mut report).map_err(|failure| match failure {
        Failure::Stopped => Error::Stopped,
        Failure::Status(404) if file != CONFIG => lacks(name, file),
        Failure::Status(status @ (401 | 403 | 404)) => Error::NotFound(format!(
            "{name} is not a folder, and the Hugging Face hub has no such model or needs an \
             HF_TOKEN for it (HTTP {status})"
        )),
        Failure::Status(status) => unreachable(&format!("the hub answers HTTP {status}")),
        Failure::Other(cause) => unreachable(&format!("its download failed: {cause}")),
    })
}
