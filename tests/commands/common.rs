//! What the tests of the real binaries share.

use std::{
    fmt::Write,
    fs,
    path::{Path, PathBuf},
    process::{Command, Output},
};

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

/// A scratch folder in which shell commands run with our binaries on the PATH.
pub struct Shell(tempfile::TempDir);

impl Shell {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// A shell with a synthetic `corpus.txt` of `pairs` lines, and its true links in `gold`.
    pub fn with_corpus(pairs: usize) -> Self {
        let (shell, (corpus, gold)) = (Self::new(), synthetic_corpus(pairs, 1));
        shell.write("corpus.txt", corpus).write("gold", gold);
        shell
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        fs::write(self.path(name), contents).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn command(&self, script: &str) -> Command {
        let binaries = Path::new(env!("CARGO_BIN_EXE_bayalign")).parent().unwrap();
        let mut command = Command::new("bash");
        command.args(["-e", "-o", "pipefail", "-c", script]).current_dir(self.0.path());
        command.env("PATH", format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap()));
        command.env("PROJECT", env!("CARGO_MANIFEST_DIR"));
        command
    }

    pub fn output(&self, script: &str) -> Output {
        self.command(script).output().unwrap()
    }

    /// Runs `script`, which must succeed in silence, and returns its standard output.
    #[track_caller]
    pub fn ok(&self, script: &str) -> String {
        let (stdout, stderr) = self.exits(0, script);
        assert_eq!(stderr, "", "`{script}` was not silent");
        stdout
    }

    /// Runs `script`, which must exit with `code`, and returns its standard output and error.
    #[track_caller]
    pub fn exits(&self, code: i32, script: &str) -> (String, String) {
        let output = self.output(script);
        let [stdout, stderr] = [output.stdout, output.stderr]
            .map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        assert_eq!(output.status.code(), Some(code), "`{script}` said: {stderr}");
        (stdout, stderr)
    }

    /// Runs `script`, which must exit with `code` and say each of `phrases` on standard error.
    #[track_caller]
    pub fn says(&self, code: i32, script: &str, phrases: &[&str]) -> String {
        let (stdout, stderr) = self.exits(code, script);
        for phrase in phrases {
            assert!(stderr.contains(phrase), "`{script}` did not say `{phrase}`, but: {stderr}");
        }
        stdout
    }

    /// The AER, in percent, of the links that `script` prints, against the file `gold`.
    #[track_caller]
    pub fn aer(&self, script: &str) -> f64 {
        let report = self.ok(&format!("{script} | score-aer --head gold"));
        report.split_whitespace().nth(1).unwrap().parse().unwrap()
    }
}

/// A made-up language pair and its true links: a Zipfian dictionary with no shared spelling,
/// some neighbours swapped, and a particle that translates nothing.
pub fn synthetic_corpus(pairs: usize, seed: u64) -> (String, String) {
    let spell = |mut word: usize, letters: &[u8; 8]| {
        let mut text = String::new();
        while word > 0 {
            text.push(letters[word % 8] as char);
            word /= 8;
        }
        text
    };
    let mut random = Pcg64Mcg::seed_from_u64(seed);
    let (mut corpus, mut gold) = (String::new(), String::new());
    for _ in 0..pairs {
        let length = random.random_range(3..=12);
        let words: Vec<usize> =
            (0..length).map(|_| 300f64.powf(random.random()) as usize).collect();
        let mut order: Vec<usize> = (0..length).collect();
        for at in 1..length {
            if random.random_bool(0.1) {
                order.swap(at - 1, at);
            }
        }
        let (mut target, mut links) = (Vec::new(), Vec::new());
        for source in order {
            if random.random_bool(0.05) {
                target.push("zu".to_owned());
            }
            links.push(format!("{source}-{}", target.len()));
            target.push(spell(words[source] * 37 + 11, b"nopqrstv"));
        }
        let source: Vec<_> = words.iter().map(|&word| spell(word, b"abcdefgh")).collect();
        writeln!(corpus, "{} ||| {}", source.join(" "), target.join(" ")).unwrap();
        writeln!(gold, "{}", links.join(" ")).unwrap();
    }
    (corpus, gold)
}

/// Every model, a filter that readies a new state for it, and the command that trains it.
pub const MODELS: [(&str, &str, &str); 16] = [
    ("joint", "cat", "sample"),
    ("ibm1", "cat", "train-em"),
    ("ibm2", "init-ibm1", "train-em"),
    ("hmm", "init-ibm1", "train-em"),
    ("ibm3", "init-ibm1 | train-em --model hmm", "train-em"),
    ("ibm4", "init-ibm1 | train-em --model hmm | train-em --model ibm3", "train-em"),
    ("ibm1f", "cat", "sample"),
    ("hmmf", "init-ibm1", "sample"),
    ("bhmm", "init-ibm1", "sample"),
    ("bhmm-z", "init-ibm1", "sample"),
    ("bibm2-z", "init-ibm1", "sample"),
    ("py-ibm1", "cat", "sample"),
    ("py-hmm", "init-ibm1", "sample"),
    ("py-ibm3", "init-ibm1", "sample"),
    ("py-ibm4", "init-ibm1", "sample"),
    ("py-markov", "init-ibm1", "sample"),
];
