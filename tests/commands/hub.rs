//! Downloads, from a mock of the Hugging Face hub on a local port.
#![cfg(feature = "pretrained")]

use std::{
    fs,
    io::{BufRead, BufReader, Write},
    net::TcpListener,
    sync::{Arc, Mutex},
    thread,
};

use crate::{common::Shell, pretrained::tiny_encoder};

const COMMIT: &str = "e8f8c211226b894fcb81acc59f3b34ba3efd5f42";

/// The status with any further headers, and the body.
type Answer = (String, Vec<u8>);

struct Hub {
    shell: Shell,
    address: String,
    /// Each request's lines, joined by spaces.
    requests: Arc<Mutex<Vec<String>>>,
}

impl Hub {
    /// Serves the tiny encoder under any name. `change` is given the number of requests so far, the
    /// request, the hub's address and the usual answer.
    fn new(change: impl Fn(usize, &str, &str, Answer) -> Answer + Send + 'static) -> Self {
        let shell = Shell::new();
        tiny_encoder(&shell.path("tiny"));
        let sums = shell.ok("cd tiny; sha256sum *");
        let folder = shell.path("tiny");
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let address = format!("http://{}", listener.local_addr().unwrap());
        let hub = Self { shell, address: address.clone(), requests: Arc::default() };
        let requests = Arc::clone(&hub.requests);
        thread::spawn(move || {
            for (number, mut stream) in listener.incoming().flatten().enumerate() {
                let lines = BufReader::new(&stream).lines().map_while(Result::ok);
                let request = Vec::from_iter(lines.take_while(|line| !line.is_empty())).join(" ");
                let file = request.split(' ').nth(1).unwrap().rsplit('/').next().unwrap();
                let hash = &sums.lines().find(|line| line.ends_with(file)).unwrap()[..64];
                let status = format!("200 OK\r\nETag: \"{hash}\"\r\nX-Repo-Commit: {COMMIT}");
                let usual = (status, fs::read(folder.join(file)).unwrap());
                let (status, body) = change(number, &request, &address, usual);
                let length = body.len();
                let head = format!(
                    "HTTP/1.1 {status}\r\nConnection: close\r\nContent-Length: {length}\r\n\r\n"
                );
                let body = if request.starts_with("HEAD") { &[][..] } else { &body };
                requests.lock().unwrap().push(request);
                let _ = stream.write_all(&[head.as_bytes(), body].concat());
            }
        });
        hub
    }

    fn plain() -> Self {
        Self::new(|_, _, _, usual| usual)
    }

    /// A script in which `fetch` downloads from this hub alone, into the folder `home`.
    fn script(&self, script: &str) -> String {
        format!(
            "unset ${{!HF_@}} ${{!HUGGING@}} {{all,http,https,no}}_proxy {{ALL,HTTP,HTTPS,NO}}_PROXY
            export HOME=$PWD HF_HOME='~/home' HF_ENDPOINT={}
            fetch() {{ embed-words -q --download-only --pretrained\"$@\"; }}
            {script}",
            self.address
        )
    }

    #[track_caller]
    fn fetches(&self, script: &str) {
        let check =
            format!("cmp home/hub/*/snapshots/{COMMIT}/model.safetensors tiny/model.safetensors");
        self.shell
            .ok(&self.script(&format!("{script}\n{check}; ! ls home/hub/*/blobs | grep partial")));
    }

    fn was_asked(&self, text: &str) -> bool {
        self.requests.lock().unwrap().iter().any(|request| request.contains(text))
    }
}

#[test]
fn the_default_model_is_pinned_and_any_other_can_be() {
    let hub = Hub::plain();
    hub.fetches("fetch; HF_HUB_OFFLINE=1 fetch");
    assert!(hub.was_asked(&format!("L12-v2/resolve/{COMMIT}/")) && !hub.was_asked("/main/"));
    let hub = Hub::plain();
    hub.fetches("fetch =our/tiny@refs/pr/1; HF_HUB_OFFLINE=1 fetch =our/tiny@refs/pr/1");
    assert!(hub.was_asked("/our/tiny/resolve/refs%2Fpr%2F1/"));
}

#[test]
fn bytes_with_the_wrong_checksum_never_enter_the_cache() {
    let hub = Hub::new(|_, request, _, (status, mut body)| {
        if request.contains("model.safetensors") {
            body[1000] ^= 1;
        }
        (status, body)
    });
    hub.shell.says(1, &hub.script("fetch =our/tiny"), &["model.safetensors", "checksum"]);
    assert_eq!(
        hub.shell.ok("ls home/hub/*/blobs | wc -l; ls home/hub/*/snapshots/*"),
        "2\nconfig.json\ntokenizer.json\n"
    );
}

#[test]
fn downloads_that_no_lock_keeps_apart_leave_a_sound_cache() {
    // Caches that share their model's folder, but not their locks, are like one without locks.
    Hub::plain().fetches(
        "mkdir -p home/hub/models--our--tiny
        for job in 1 2 3 4; do mkdir $job; ln -s ../home/hub/models--our--tiny $job; done
        for job in 1 2 3 4; do HF_HUB_CACHE=$job fetch =our/tiny & jobs+=($!); done
        for job in ${jobs[@]}; do wait $job; done",
    );
}

#[test]
fn a_busy_hub_is_asked_again_and_redirects_are_followed() {
    let hub = Hub::new(|number, request, address, usual| {
        let path = request.split(' ').nth(1).unwrap();
        match number {
            0 => ("429 Too Many Requests\r\nRetry-After: 1".into(), Vec::new()),
            1 => ("503 Service Unavailable".into(), Vec::new()),
            _ if path.starts_with("/moved") => usual,
            _ => (format!("307 Moved\r\nLocation: {address}/moved{path}"), Vec::new()),
        }
    });
    hub.fetches("HF_TOKEN=$'secret\\n' fetch =our/tiny");
    assert!(hub.requests.lock().unwrap().iter().all(|it| it.contains("Bearer secret")));
}

#[test]
fn a_token_goes_to_no_other_host_and_into_no_message() {
    let storage = Hub::plain();
    let elsewhere = storage.address.clone();
    let hub = Hub::new(move |_, request, _, usual| match request.strip_prefix("GET ") {
        Some(rest) => (
            format!("302 Found\r\nLocation: {elsewhere}{}", rest.split(' ').next().unwrap()),
            Vec::new(),
        ),
        None => usual,
    });
    let (_, said) = hub.shell.exits(1, &hub.script("HF_TOKEN=$'sec\\x01ret' fetch =our/tiny"));
    assert!(said.contains("token") && !said.contains("sec"), "{said}");
    hub.fetches("HF_TOKEN=secret fetch =our/tiny");
    assert!(hub.was_asked("secret") && storage.was_asked("GET") && !storage.was_asked("secret"));
}

#[test]
fn a_proxy_is_used_unless_no_proxy_lists_the_host() {
    let [hub, proxy] = [Hub::plain(), Hub::plain()];
    hub.fetches(&format!(
        "HTTP_PROXY={} NO_PROXY=example.org,127.0.0.1 fetch =our/tiny",
        proxy.address
    ));
    assert!(!proxy.was_asked("tiny"));
    hub.fetches(&format!("rm -r home; HTTP_PROXY={} fetch =our/tiny", proxy.address));
    assert!(proxy.was_asked("tiny"));
}

#[test]
fn each_refusal_is_explained() {
    for (status, token, phrase) in [
        ("401 Unauthorized", "HF_TOKEN=old", "does not accept the token"),
        ("401 Unauthorized\r\nX-Error-Code: RepoNotFound", "", "no such model"),
        ("403 Forbidden\r\nX-Error-Code: GatedRepo", "", "accept its terms"),
        ("403 Forbidden", "HF_TOKEN=weak", "forbidden to this token"),
        ("404 Not Found\r\nX-Error-Code: RevisionNotFound", "", "has no revision v2"),
    ] {
        let hub = Hub::new(move |_, _, _, _| (status.into(), Vec::new()));
        hub.shell.says(1, &hub.script(&format!("{token} fetch =our/tiny@v2")), &[phrase]);
    }
}
