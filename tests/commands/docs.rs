//! Runs the `sh` blocks of README.md and of every page under docs/.
//!
//! A page's blocks run in order, as one script, in a scratch folder that holds the example corpus.

use std::{
    fs,
    path::{Path, PathBuf},
};

use rayon::prelude::*;

use crate::common::Shell;

const FILES: &str = r#"
    cp "$PROJECT"/examples/corpus.{txt,gold} .
    sed 's/ ||| .*//' corpus.txt > corpus.en
    sed 's/.* ||| //' corpus.txt > corpus.es
    ln -s "$PROJECT/pipelines" "$PROJECT/examples" .
"#;

/// Building and installing cannot happen inside a test, and CI does them itself. So `cargo run`
/// runs the binary that is already built, and `make` runs only a makefile that it is given;
/// otherwise they do nothing, like `pip` and `sudo`.
const STAND_INS: &str = r#"
    cargo() {
        [[ $1 == run ]] || return 0
        local binary=bayalign
        while (($#)) && [[ $1 != -- ]]; do [[ $1 != --bin ]] || binary=$2; shift; done
        "$binary" "${@:2}"
    }
    make() { [[ " $* " != *" -"[fC]" "* ]] || command make "$@"; }
    pip() { :; }
    sudo() { :; }
    trap 'echo "failed at line $LINENO" >&2' ERR
"#;

/// The page with everything outside its `sh` blocks blanked, so that lines keep their numbers.
fn script_of(page: &str) -> String {
    let mut language = None;
    let lines = page.lines().map(|line| match line.trim().strip_prefix("```") {
        Some(name) => {
            language = if language.is_some() { None } else { Some(name) };
            ""
        }
        None if language == Some("sh") => line,
        None => "",
    });
    lines.collect::<Vec<_>>().join("\n")
}

/// What the page's commands said, if one of them failed.
fn failure(page: &str) -> Option<String> {
    let shell = Shell::new();
    shell.write(".page", script_of(page)).write(".stand-ins", STAND_INS).ok(FILES);
    let output = shell.output(". ./.stand-ins; . ./.page");
    (!output.status.success()).then(|| String::from_utf8_lossy(&output.stderr).into_owned())
}

fn pages_under(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| pages_under(&entry.unwrap().path())).collect(),
        Err(_) if path.extension().is_some_and(|kind| kind == "md") => vec![path.to_owned()],
        Err(_) => Vec::new(),
    }
}

/// Fails with what `check` says of each page, given its path and text.
fn check_pages(check: impl Fn(&Path, &str) -> Option<String> + Sync) {
    let project = Path::new(env!("CARGO_MANIFEST_DIR"));
    let pages = ["README.md", "CONTRIBUTING.md", "docs", "examples"]
        .map(|name| pages_under(&project.join(name)));
    let fault = |path: PathBuf| {
        let text = fs::read_to_string(&path);
        let fault = text.map_or_else(|error| Some(error.to_string()), |text| check(&path, &text));
        fault.map(|fault| format!("{}:\n{fault}", path.display()))
    };
    let faults: Vec<_> = pages.concat().into_par_iter().filter_map(fault).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn the_commands_of_every_page_work() {
    check_pages(|_, page| failure(page));
}

#[test]
fn links_between_pages_lead_somewhere() {
    check_pages(|path, page| {
        let targets = page.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next());
        let is_broken =
            |target: &&str| !target.contains([':', ' ']) && !path.with_file_name(target).exists();
        let broken: Vec<_> = targets.filter(is_broken).collect();
        (!broken.is_empty()).then(|| format!("no such files: {broken:?}"))
    });
}

#[test]
fn a_failing_command_is_caught_with_its_line() {
    let page =
        "```text\nfalse\n```\n```sh\ncargo test\ncargo run --release -- corpus.txt > a\n```\n";
    assert_eq!(failure(&format!("{page}```sh\ntest -s a\n```")), None);
    for command in ["cargo run -- --wrong", "decode a | cat", "make -f missing.mk"] {
        let said = failure(&format!("{page}```sh\n{command}\ntrue\n```"));
        assert!(said.is_some(), "{command}");
    }
    let said = failure(&format!("{page}```sh\ndecode a\ntrue\n```")).unwrap();
    assert!(said.contains("failed at line 9"), "{said}");
}
