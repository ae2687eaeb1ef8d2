//! The environment variables of `huggingface_hub`, with the meanings that they have there.

use std::{env, fs, path::PathBuf, time::Duration};

use url::Url;

/// A large file may be slow to start, so a shorter timeout than this is raised.
const LEAST_TIMEOUT: Duration = Duration::from_secs(60);

/// The value of the first of these variables that has one.
fn variable(names: &[&str]) -> Option<String> {
    names.iter().find_map(|name| env::var(name).ok().filter(|value| !value.is_empty()))
}

fn is_on(names: &[&str]) -> bool {
    variable(names)
        .is_some_and(|value| ["1", "ON", "YES", "TRUE"].contains(&&*value.to_uppercase()))
}

/// Containers and `.env` files set variables without a shell, so `~` and `$NAME` are expanded here.
fn path(names: &[&str]) -> Option<PathBuf> {
    let expanded = expand(&variable(names)?, |name| env::var(name).ok());
    match expanded.strip_prefix('~').filter(|rest| rest.is_empty() || rest.starts_with(['/', '\\']))
    {
        Some(rest) => Some(env::home_dir()?.join(rest.trim_start_matches(['/', '\\']))),
        None => Some(expanded.into()),
    }
}

/// `text` with the value of each `$NAME` and `${NAME}` that has one.
fn expand(text: &str, value_of: impl Fn(&str) -> Option<String>) -> String {
    let mut parts = text.split('$');
    let mut expanded = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let end = part.find(|letter: char| !letter.is_ascii_alphanumeric() && letter != '_');
        let braced = part.strip_prefix('{').and_then(|inside| inside.split_once('}'));
        let (name, rest) = braced.unwrap_or(part.split_at(end.unwrap_or(part.len())));
        expanded += &value_of(name).map_or(format!("${part}"), |value| value + rest);
    }
    expanded
}

/// The folder of the user's token and, by default, of the cache.
fn home() -> Option<PathBuf> {
    let caches = || path(&["XDG_CACHE_HOME"]).or(Some(env::home_dir()?.join(".cache")));
    path(&["HF_HOME"]).or_else(|| Some(caches()?.join("huggingface")))
}

pub fn cache() -> Option<PathBuf> {
    path(&["HF_HUB_CACHE", "HUGGINGFACE_HUB_CACHE"]).or_else(|| Some(home()?.join("hub")))
}

/// The name of the variable that forbids downloads, if one does.
pub fn offline() -> Option<&'static str> {
    ["HF_HUB_OFFLINE", "TRANSFORMERS_OFFLINE"].into_iter().find(|name| is_on(&[name]))
}

pub fn endpoint() -> String {
    let endpoint = variable(&["HF_ENDPOINT"]).unwrap_or("https://huggingface.co".into());
    endpoint.trim_end_matches('/').to_owned()
}

pub fn token() -> Option<String> {
    let stored = || {
        let file = path(&["HF_TOKEN_PATH"]).or_else(|| Some(home()?.join("token")))?;
        fs::read_to_string(file).ok()
    };
    let token = variable(&["HF_TOKEN", "HUGGING_FACE_HUB_TOKEN"]).or_else(stored)?;
    let token = token.replace(['\r', '\n'], "").trim().to_owned();
    (!token.is_empty() && !is_on(&["HF_HUB_DISABLE_IMPLICIT_TOKEN"])).then_some(token)
}

/// The silence after which a request is given up.
pub fn timeout() -> Duration {
    let seconds = variable(&["HF_HUB_DOWNLOAD_TIMEOUT"]).and_then(|text| text.parse::<u32>().ok());
    LEAST_TIMEOUT.max(Duration::from_secs(seconds.unwrap_or(0).into()))
}

/// The proxy through which `url` is reached, if any.
pub fn proxy(url: &Url) -> Option<String> {
    let own = match url.scheme() {
        "https" => ["https_proxy", "HTTPS_PROXY"],
        _ => ["http_proxy", "HTTP_PROXY"],
    };
    let is_direct =
        variable(&["no_proxy", "NO_PROXY"]).is_some_and(|hosts| lists_host(&hosts, url));
    variable(&own).or_else(|| variable(&["all_proxy", "ALL_PROXY"])).filter(|_| !is_direct)
}

/// Whether `hosts`, with commas between them, has `*`, or the host of `url` or a domain above it.
fn lists_host(hosts: &str, url: &Url) -> bool {
    let host = url.host_str().unwrap_or_default().trim_matches(['[', ']']);
    let with_port = format!("{host}:{}", url.port_or_known_default().unwrap_or(0));
    hosts.split(',').any(|listed| {
        let listed = listed.trim().trim_start_matches('.').to_lowercase();
        let is_under = |name: &str| name == listed || name.ends_with(&format!(".{listed}"));
        listed == "*" || is_under(host) || is_under(&with_port)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn variables_that_are_set_are_expanded() {
        let value_of = |name: &str| (name == "A").then(|| "/a".to_owned());
        assert_eq!(expand("$A/x${A}y/$B/$", value_of), "/a/x/ay/$B/$");
    }

    #[test]
    fn no_proxy_lists_hosts_domains_and_ports() {
        let url = Url::parse("https://hub.example.org/a").unwrap();
        for hosts in ["*", "localhost, example.org", ".example.org", "HUB.example.org:443"] {
            assert!(lists_host(hosts, &url), "{hosts}");
        }
        for hosts in ["ample.org", "example.org:80", "localhost,"] {
            assert!(!lists_host(hosts, &url), "{hosts}");
        }
    }
}
