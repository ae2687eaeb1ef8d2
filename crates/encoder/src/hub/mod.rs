//! Finding a model's files: in a folder, in the Hugging Face cache, or on the hub.

mod client;
mod download;
mod environment;

use std::{
    fs,
    path::{Path, PathBuf},
};

use self::{client::Failure, download::download};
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
    /// Finds the model in the folder `name`, or else the one that the hub calls so. There
    /// `NAME@REVISION` chooses a commit, a branch or a tag. Files that the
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

/// `owner/model` or `model`, perhaps with `@revision`.
fn is_hub_name(name: &str) -> bool {
    let is_part = |part: &str| {
        part.starts_with(|letter: char| letter.is_ascii_alphanumeric())
            && part.chars().all(|letter| letter.is_ascii_alphanumeric() || "-_.".contains(letter))
    };
    let (model, revision) = model_and_revision(name);
    model.splitn(2, '/').chain(revision.split('/')).all(is_part)
}

fn model_and_revision(name: &str) -> (&str, &str) {
    name.split_once('@').unwrap_or((name, "main"))
}

fn lacks(name: &str, file: &str) -> Error {
    Error::Unsupported(match file {
        CONFIG => format!("{name} has no {file}, so it is not a model"),
        _ => format!("{name} has no {file}, which `save_pretrained` in transformers would write"),
    })
}

fn fetch(
    name: &str,
    file: &'static str,
    report: &mut dyn FnMut(Download) -> bool,
) -> Result<PathBuf> {
    let Some(cache) = environment::cache() else {
        return Err(Error::Unreachable(format!(
            "there is no cache folder for {name}; set HF_HOME"
        )));
    };
    let unreachable = |cause: &str| {
        Error::Unreachable(format!("{file} of {name} is not in {}, and {cause}", cache.display()))
    };
    let (model, revision) = model_and_revision(name);
    let folder_name = format!("models--{}", model.replace('/', "--"));
    let folder = cache.join(&folder_name);
    let cached = || {
        // A commit needs no reference.
        let commit =
            fs::read_to_string(folder.join("refs").join(revision)).unwrap_or(revision.into());
        Some(folder.join("snapshots").join(commit.trim()).join(file)).filter(|path| path.exists())
    };
    if let Some(path) = cached() {
        return Ok(path);
    }
    if let Some(variable) = environment::offline() {
        return Err(unreachable(&format!("{variable} forbids a download")));
    }
    // Where the file system has locks, jobs that start together wait for the first one's download.
    let locks = cache.join(".locks").join(folder_name);
    let lock = fs::create_dir_all(&locks)
        .and_then(|()| fs::File::create(locks.join("bayalign.lock")))
        .map_err(|cause| unreachable(&format!("that folder cannot be written: {cause}")))?;
    let _ = lock.lock();
    if let Some(path) = cached() {
        return Ok(path);
    }
    let mut report = |done, size| report(Download { file, cache: &cache, done, size });
    download(model, revision, file, &folder, &mut report).map_err(|failure| match failure {
        Failure::Stopped => Error::Stopped,
        Failure::Refused { status, code, had_token, .. } => {
            refusal(name, file, status, &code, had_token).unwrap_or_else(|| {
                let meaning = if status == 429 { ", too many requests" } else { "" };
                unreachable(&format!("the hub answers HTTP {status}{meaning}"))
            })
        }
        Failure::Broken(cause) | Failure::Lasting(cause) => {
            unreachable(&format!("its download failed: {cause}"))
        }
    })
}

/// What the hub means by a `status` and an error `code`, if it is about the model or the user.
fn refusal(name: &str, file: &str, status: u16, code: &str, had_token: bool) -> Option<Error> {
    let (model, revision) = model_and_revision(name);
    let cause = match (code, status) {
        ("RevisionNotFound", _) => format!("{model} has no revision {revision}"),
        ("GatedRepo", _) => format!(
            "{model} is gated: accept its terms on its page at the hub, and set HF_TOKEN to a token \
             of that account"
        ),
        ("EntryNotFound", _) => return Some(lacks(name, file)),
        (_, 404) if file != CONFIG => return Some(lacks(name, file)),
        (_, 404) | ("RepoNotFound", _) => format!(
            "{name} is not a folder, and the Hugging Face hub has no such model, or only a private \
             one that needs an HF_TOKEN"
        ),
        (_, 401) if had_token => format!(
            "the hub does not accept the token for {model}; check HF_TOKEN, or the one that \
             `hf auth login` stored"
        ),
        (_, 401) => {
            format!("the hub wants a token for {model}, if it has such a model; set HF_TOKEN")
        }
        (_, 403) if had_token => {
            format!("access to {model} is forbidden to this token, or by a proxy")
        }
        (_, 403) => {
            format!("access to {model} is forbidden: it needs an HF_TOKEN, or a proxy blocks it")
        }
        _ => return None,
    };
    Some(Error::NotFound(format!("{cause} (HTTP {status})")))
}
