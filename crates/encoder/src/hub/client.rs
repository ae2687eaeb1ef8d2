//! Requests to the hub: redirects, tokens, proxies and further attempts.
//!
//! The `hf-hub` crate would bring an asynchronous runtime and a second HTTP stack for three files.
//! So this does what the Python client `huggingface_hub` does.

use std::{io, thread, time::Duration};

use ureq::{AgentBuilder, Proxy, Response};
use url::Url;

use super::environment;

const MOST_REDIRECTS: u32 = 10;
/// The seconds before each further attempt, unless the hub asks for others.
const PAUSES: [u64; 5] = [1, 2, 4, 8, 8];
/// Without any answer there is probably no network, so fewer attempts are made.
const PAUSES_WITHOUT_ANSWER: usize = 3;
const LONGEST_PAUSE: u64 = 300;

pub enum Failure {
    /// The hub has answered with an error.
    Refused {
        status: u16,
        /// Its `X-Error-Code`, such as `GatedRepo`.
        code: String,
        /// The seconds after which it may be asked again.
        retry_after: Option<u64>,
        had_token: bool,
    },
    /// No answer came, or only a part of one.
    Broken(String),
    /// Asking again would not help.
    Lasting(String),
    Stopped,
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Lasting(error.to_string())
    }
}

/// Counts the failures in a row.
#[derive(Default)]
pub struct Attempts(usize);

impl Attempts {
    /// Waits until the next attempt is due, or gives `failure` back if there should be none.
    pub fn wait_after(&mut self, failure: Failure) -> Result<(), Failure> {
        let seconds = match (&failure, PAUSES.get(self.0)) {
            (Failure::Refused { status: 408 | 429 | 500..=504, retry_after, .. }, Some(&pause)) => {
                retry_after.map_or(pause, |asked| asked.clamp(1, LONGEST_PAUSE))
            }
            (Failure::Broken(_), Some(&pause)) if self.0 < PAUSES_WITHOUT_ANSWER => pause,
            _ => return Err(failure),
        };
        self.0 += 1;
        thread::sleep(Duration::from_secs(seconds));
        Ok(())
    }
}

pub struct Client {
    endpoint: Url,
    token: Option<String>,
}

impl Client {
    pub fn new() -> Result<Self, Failure> {
        let endpoint = Url::parse(&(environment::endpoint() + "/")).map_err(|cause| {
            Failure::Lasting(format!("HF_ENDPOINT is not a valid URL: {cause}"))
        })?;
        let token = environment::token();
        // The HTTP library would refuse such a token too, but would print it.
        if token.as_ref().is_some_and(|token| !token.bytes().all(|byte| byte.is_ascii_graphic())) {
            return Err(Failure::Lasting(
                "the access token has an invalid character; check HF_TOKEN".into(),
            ));
        }
        Ok(Self { endpoint, token })
    }

    /// The address of a model's `file`.
    pub fn address(&self, model: &str, revision: &str, file: &str) -> Url {
        let mut url = self.endpoint.clone();
        if let Ok(mut path) = url.path_segments_mut() {
            path.pop_if_empty().extend(model.split('/')).extend(["resolve", revision, file]);
        }
        url
    }

    /// Follows redirects until an answer is no redirect, or `is_enough`.
    pub fn request(
        &self,
        method: &str,
        url: &Url,
        range: Option<&str>,
        mut is_enough: impl FnMut(&Response) -> bool,
    ) -> Result<Response, Failure> {
        let mut url = url.clone();
        for _ in 0..MOST_REDIRECTS {
            let answer = self.send(method, &url, range)?;
            let is_final = is_enough(&answer) || !(300..400).contains(&answer.status());
            let Some(location) = answer.header("Location").filter(|_| !is_final) else {
                return Ok(answer);
            };
            let refused =
                |cause| Failure::Lasting(format!("a redirect has an invalid URL: {cause}"));
            url = url.join(location).map_err(refused)?;
        }
        Err(Failure::Lasting("there are too many redirects".into()))
    }

    fn send(&self, method: &str, url: &Url, range: Option<&str>) -> Result<Response, Failure> {
        let timeout = environment::timeout();
        let mut agent =
            AgentBuilder::new().timeout_connect(timeout).timeout_read(timeout).redirects(0);
        if let Some(proxy) = environment::proxy(url) {
            let refused = |_| Failure::Lasting("the address of the proxy cannot be read".into());
            agent = agent.proxy(Proxy::new(proxy).map_err(refused)?);
        }
        let mut request = agent.build().request_url(method, url).set("Accept-Encoding", "identity");
        // A large file's bytes come from another host, which must not see the token.
        let token = self.token.as_ref().filter(|_| url.origin() == self.endpoint.origin());
        if let Some(token) = token {
            request = request.set("Authorization", &format!("Bearer {token}"));
        }
        if let Some(range) = range {
            request = request.set("Range", range);
        }
        request.call().map_err(|error| match error {
            ureq::Error::Status(status, answer) => Failure::Refused {
                status,
                code: answer.header("X-Error-Code").unwrap_or_default().into(),
                retry_after: retry_after(&answer),
                had_token: token.is_some(),
            },
            ureq::Error::Transport(cause) => Failure::Broken(cause.to_string()),
        })
    }
}

/// From `Retry-After: 30`, or the hub's own `RateLimit: "api";r=0;t=30`.
fn retry_after(answer: &Response) -> Option<u64> {
    let own = || answer.header("RateLimit")?.split(';').find_map(|it| it.trim().strip_prefix("t="));
    answer.header("Retry-After").or_else(own)?.trim().parse().ok()
}
