//! Downloads one file into a model's folder of the Hugging Face cache.
//!
//! The `hf-hub` crate asks for a file's commit and hash with a ranged GET, which some mirrors do
//! not answer. This asks with HEAD, as the Python client does.

use std::{
    fs::{self, OpenOptions},
    io::{self, Read, Write},
    path::{Path, PathBuf},
    time::Duration,
};

use ureq::{Agent, AgentBuilder, Request};

use super::{home, variable};

/// The seconds of silence after which a download is given up, unless the variable allows more.
const PATIENCE: (u64, &str) = (60, "HF_HUB_DOWNLOAD_TIMEOUT");
const MOST_REDIRECTS: u32 = 5;
const ATTEMPTS: u32 = 4;

pub enum Failure {
    Status(u16),
    Stopped,
    Other(String),
}

impl From<ureq::Error> for Failure {
    fn from(error: ureq::Error) -> Self {
        match error {
            ureq::Error::Status(status, _) => Self::Status(status),
            ureq::Error::Transport(cause) => Self::Other(cause.to_string()),
        }
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Other(error.to_string())
    }
}

/// What the hub says of a file.
struct Remote {
    url: String,
    commit: String,
    hash: String,
    size: u64,
}

/// Gives the file's path in `folder`. `report` is told the bytes so far and in all, and says
/// whether to go on. What is given up on stays, and the next download goes on from there.
pub fn download(
    name: &str,
    file: &str,
    folder: &Path,
    report: &mut dyn FnMut(u64, u64) -> bool,
) -> Result<PathBuf, Failure> {
    let remote = describe(name, file)?;
    let blobs = folder.join("blobs");
    let snapshot = folder.join("snapshots").join(&remote.commit);
    [&blobs, &snapshot, &folder.join("refs")].into_iter().try_for_each(fs::create_dir_all)?;
    let blob = blobs.join(&remote.hash);
    if !blob.exists() {
        let partial = blob.with_extension("partial");
        for attempt in 1..=ATTEMPTS {
            match fill(&partial, &remote, report) {
                Err(Failure::Other(_) | Failure::Status(500..)) if attempt < ATTEMPTS => {}
                outcome => {
                    outcome?;
                    break;
                }
            }
        }
        fs::rename(partial, &blob)?;
    }
    let path = snapshot.join(file);
    if !path.exists() {
        // A link whose blob was deleted may be in the way.
        let _ = fs::remove_file(&path);
        link(&Path::new("../../blobs").join(&remote.hash), &path)
            .or_else(|_| fs::rename(blob, &path))?;
    }
    fs::write(folder.join("refs/main"), remote.commit)?;
    Ok(path)
}

fn client(redirects: u32) -> Agent {
    let seconds =
        variable(PATIENCE.1).and_then(|text| text.parse().ok()).unwrap_or(0).max(PATIENCE.0);
    let patience = Duration::from_secs(seconds);
    let builder = AgentBuilder::new().timeout_connect(patience).timeout_read(patience);
    builder.try_proxy_from_env(true).redirects(redirects).build()
}

/// The client does not pass the token on when it is redirected.
fn with_token(request: Request) -> Request {
    let stored = || Some(fs::read_to_string(home()?.join("token")).ok()?.trim().to_owned());
    match variable("HF_TOKEN").or_else(stored) {
        Some(token) => request.set("Authorization", &format!("Bearer {token}")),
        None => request,
    }
    .set("Accept-Encoding", "identity")
}

fn describe(name: &str, file: &str) -> Result<Remote, Failure> {
    let endpoint = variable("HF_ENDPOINT").unwrap_or("https://huggingface.co".into());
    let endpoint = endpoint.trim_end_matches('/');
    let client = client(0);
    let mut url = format!("{endpoint}/{name}/resolve/main/{file}");
    for _ in 0..MOST_REDIRECTS {
        let answer = with_token(client.head(&url)).call()?;
        // A renamed model is elsewhere on the hub. Another host only has a large file's bytes.
        if let Some(path) = answer.header("Location").filter(|location| location.starts_with('/')) {
            let origin = Vec::from_iter(endpoint.splitn(4, '/').take(3)).join("/");
            url = format!("{origin}{path}");
            continue;
        }
        // These become names of files, so they must be plain.
        let header = |names: &[&str]| {
            let value = names.iter().find_map(|name| answer.header(name));
            let value = value.map(|text| text.trim_start_matches("W/").trim_matches('"'));
            let is_plain = |text: &&str| {
                !text.is_empty()
                    && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-')
            };
            let missing = || Failure::Other(format!("the answer has no proper {}", names[0]));
            value.filter(is_plain).map(str::to_owned).ok_or_else(missing)
        };
        let size = header(&["X-Linked-Size", "Content-Length"])?;
        return Ok(Remote {
            commit: header(&["X-Repo-Commit"])?,
            hash: header(&["X-Linked-ETag", "ETag"])?,
            size: size.parse().map_err(|_| Failure::Other(format!("{size} is not a size")))?,
            url,
        });
    }
    Err(Failure::Other("there are too many redirects".into()))
}

/// Appends what `partial` lacks of the file.
fn fill(
    partial: &Path,
    Remote { url, size, .. }: &Remote,
    report: &mut dyn FnMut(u64, u64) -> bool,
) -> Result<(), Failure> {
    let mut file = OpenOptions::new().create(true).append(true).open(partial)?;
    let mut done = file.metadata()?.len();
    let mut request = with_token(client(MOST_REDIRECTS).get(url));
    if (1..*size).contains(&done) {
        request = request.set("Range", &format!("bytes={done}-"));
    }
    let answer = request.call()?;
    if answer.status() != 206 || done >= *size {
        file.set_len(0)?;
        done = 0;
    }
    let mut body = answer.into_reader().take(size - done);
    let mut buffer = vec![0; 1 << 16];
    while report(done, *size) {
        match body.read(&mut buffer)? {
            0 if done == *size => return Ok(file.sync_all()?),
            0 => return Err(Failure::Other(format!("only {done} of {size} bytes came"))),
            read => {
                file.write_all(&buffer[..read])?;
                done += read as u64;
            }
        }
    }
    Err(Failure::Stopped)
}

#[cfg(unix)]
fn link(to: &Path, path: &Path) -> io::Result<()> {
    std::os::unix::fs::symlink(to, path)
}

#[cfg(not(unix))]
fn link(_: &Path, _: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}
