//! Downloads one file into a model's folder of the Hugging Face cache.
//!
//! Some cluster file systems have no locks, or only pretend to. So each download writes a file of
//! its own, which takes the final name once it is whole and has the right checksum.

use std::{
    fs::{self, File},
    hash::{BuildHasher, RandomState},
    io::{self, Read, Seek, Write},
    path::{Path, PathBuf},
};

use ring::digest::{Context, SHA1_FOR_LEGACY_USE_ONLY, SHA256};
use ureq::Response;
use url::Url;

use super::client::{Attempts, Client, Failure};

const PARTIAL: &str = "partial";

/// Is told the bytes so far and in all, and says whether to go on.
type Report<'a> = &'a mut dyn FnMut(u64, u64) -> bool;

/// What the hub says of a file.
struct Remote {
    url: Url,
    commit: String,
    hash: String,
    size: u64,
}

/// Gives the path in `folder` of a `file` of the `model` at this `revision`. What is given up on
/// stays, and the next download goes on from there.
pub fn download(
    model: &str,
    revision: &str,
    file: &str,
    folder: &Path,
    report: Report,
) -> Result<PathBuf, Failure> {
    let client = Client::new()?;
    let url = client.address(model, revision, file);
    let mut attempts = Attempts::default();
    let remote = loop {
        match describe(&client, &url) {
            Ok(remote) => break remote,
            Err(failure) => attempts.wait_after(failure)?,
        }
    };
    let blob = folder.join("blobs").join(&remote.hash);
    let path = folder.join("snapshots").join(&remote.commit).join(file);
    if !blob.exists() {
        create_parent(&blob)?;
        fetch_blob(&client, &remote, &blob, report)?;
    }
    if !path.exists() {
        create_parent(&path)?;
        let new = own_name(&path);
        link(&Path::new("../../blobs").join(&remote.hash), &new)
            .or_else(|_| fs::rename(blob, &new))?;
        fs::rename(new, &path)?;
    }
    if revision != remote.commit {
        let reference = folder.join("refs").join(revision);
        create_parent(&reference)?;
        let new = own_name(&reference);
        fs::write(&new, remote.commit)?;
        fs::rename(new, reference)?;
    }
    Ok(path)
}

fn create_parent(path: &Path) -> io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)
}

/// A name beside `path` that no other process has.
fn own_name(path: &Path) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(format!(".{:016x}.{PARTIAL}", RandomState::new().hash_one(std::process::id())));
    name.into()
}

fn describe(client: &Client, url: &Url) -> Result<Remote, Failure> {
    // A renamed model is elsewhere on the hub. A redirect to a large file's bytes describes them.
    let describes_link = |answer: &Response| {
        ["X-Repo-Commit", "X-Linked-ETag", "X-Linked-Size"].iter().all(|name| answer.has(name))
    };
    let mut commit = None;
    let answer = client.request("HEAD", url, None, |answer| {
        commit = plain_header(answer, &["X-Repo-Commit"]).ok().or(commit.take());
        describes_link(answer)
    })?;
    let size = plain_header(&answer, &["X-Linked-Size", "Content-Length"])?;
    Ok(Remote {
        url: url.clone(),
        commit: commit.map_or_else(|| plain_header(&answer, &["X-Repo-Commit"]), Ok)?,
        hash: plain_header(&answer, &["X-Linked-ETag", "ETag"])?,
        size: size.parse().map_err(|_| Failure::Lasting(format!("{size} is not a size")))?,
    })
}

/// The first of these headers. It may become the name of a file, so it must be plain.
fn plain_header(answer: &Response, names: &[&str]) -> Result<String, Failure> {
    let value = names.iter().find_map(|name| answer.header(name));
    let value = value.map(|text| text.trim_start_matches("W/").trim_matches('"'));
    let is_plain = |text: &&str| {
        !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-')
    };
    let missing = || Failure::Lasting(format!("the response has no valid {}", names[0]));
    value.filter(is_plain).map(str::to_owned).ok_or_else(missing)
}

fn fetch_blob(
    client: &Client,
    remote: &Remote,
    blob: &Path,
    report: Report,
) -> Result<(), Failure> {
    let own = own_name(blob);
    // Each partial file has had one writer, and so is a start of the file unless it is damaged.
    let longest =
        partial_files(blob).max_by_key(|path| fs::metadata(path).map_or(0, |it| it.len()));
    let mut is_resumed = longest.is_some_and(|longest| fs::copy(longest, &own).is_ok());
    let mut file = File::options().create(true).read(true).append(true).open(&own)?;
    loop {
        fill(client, remote, &mut file, report)?;
        if has_checksum(&mut file, remote)? {
            break;
        }
        file.set_len(0)?;
        if !std::mem::take(&mut is_resumed) {
            remove_partial_files(blob);
            let cause = "the downloaded file does not match the hub's checksum";
            return Err(Failure::Lasting(cause.into()));
        }
    }
    file.sync_all()?;
    drop(file);
    // Another download may have finished first, and removed this one's file.
    let renamed = fs::rename(own, blob);
    remove_partial_files(blob);
    if blob.exists() { Ok(()) } else { Ok(renamed?) }
}

fn partial_files(blob: &Path) -> impl Iterator<Item = PathBuf> {
    let entries = blob.parent().and_then(|folder| fs::read_dir(folder).ok());
    let start = format!("{}.", blob.file_name().unwrap_or_default().display());
    entries.into_iter().flatten().flatten().map(|entry| entry.path()).filter(move |path| {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        name.starts_with(&start) && name.ends_with(PARTIAL)
    })
}

fn remove_partial_files(blob: &Path) {
    partial_files(blob).for_each(|path| _ = fs::remove_file(path));
}

/// Appends what `file` lacks. Attempts are counted afresh whenever one brings some bytes.
fn fill(client: &Client, remote: &Remote, file: &mut File, report: Report) -> Result<(), Failure> {
    let mut attempts = Attempts::default();
    let mut most = file.metadata()?.len();
    while let Err(failure) = append_rest(client, remote, file, report) {
        let done = file.metadata()?.len();
        if done > most {
            (attempts, most) = (Attempts::default(), done);
        }
        attempts.wait_after(failure)?;
    }
    Ok(())
}

fn append_rest(
    client: &Client,
    Remote { url, size, .. }: &Remote,
    file: &mut File,
    report: Report,
) -> Result<(), Failure> {
    let mut done = file.metadata()?.len();
    let range = (1..*size).contains(&done).then(|| format!("bytes={done}-"));
    let answer = client.request("GET", url, range.as_deref(), |_| false)?;
    if answer.status() != 206 || range.is_none() {
        file.set_len(0)?;
        done = 0;
    }
    let mut body = answer.into_reader().take(size - done);
    let mut buffer = vec![0; 1 << 16];
    while report(done, *size) {
        match body.read(&mut buffer).map_err(|cause| Failure::Broken(cause.to_string()))? {
            0 if done == *size => return Ok(()),
            0 => return Err(Failure::Broken(format!("only {done} of {size} bytes were received"))),
            read => {
                file.write_all(&buffer[..read])?;
                done += read as u64;
            }
        }
    }
    Err(Failure::Stopped)
}

/// The hub's tag for a large file is its SHA-256, and for a small one its hash in git. A mirror may
/// have tags of another kind, which cannot be checked.
fn has_checksum(file: &mut File, Remote { hash, size, .. }: &Remote) -> io::Result<bool> {
    let (mut digest, header) = match hash.len() {
        _ if !hash.bytes().all(|byte| byte.is_ascii_hexdigit()) => return Ok(true),
        64 => (Context::new(&SHA256), String::new()),
        40 => (Context::new(&SHA1_FOR_LEGACY_USE_ONLY), format!("blob {size}\0")),
        _ => return Ok(true),
    };
    digest.update(header.as_bytes());
    file.rewind()?;
    let mut buffer = vec![0; 1 << 16];
    while let read @ 1.. = file.read(&mut buffer)? {
        digest.update(&buffer[..read]);
    }
    let found =
        String::from_iter(digest.finish().as_ref().iter().map(|byte| format!("{byte:02x}")));
    Ok(found.eq_ignore_ascii_case(hash))
}

#[cfg(unix)]
fn link(to: &Path, path: &Path) -> io::Result<()> {
    std::os::unix::fs::symlink(to, path)
}

#[cfg(not(unix))]
fn link(_: &Path, _: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}
