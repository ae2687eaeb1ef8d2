//! Checks the manual: its commands work and print what it shows, and its links lead somewhere.
//!
//! A page's `sh` blocks run in order, in a scratch copy of the checkout's examples and pipelines.
//! A block must print exactly the `text` block that follows it, or else nothing.

use std::{
    fs,
    path::{Path, PathBuf},
};

use rayon::prelude::*;

use crate::common::Shell;

const PROJECT: &str = env!("CARGO_MANIFEST_DIR");

const COPY_EXAMPLES: &str = r#"
    mkdir examples
    cp "$PROJECT"/examples/{corpus.txt,corpus.gold,text.en,text.es} examples
    ln -s "$PROJECT/pipelines" .
"#;

/// Building and installing cannot happen inside a test, and CI does them itself. So `cargo run`
/// runs the binary that is already built, and `make` runs only a makefile that it is given.
/// Otherwise they do nothing, like `pip` and `sudo`.
const STAND_INS: &str = r#"
    cargo() {
        [[ $1 == run ]] || return 0
        while (($#)) && [[ $1 != -- ]]; do shift; done
        bayalign "${@:2}"
    }
    make() { [[ " $* " != *" -f "* ]] || command make "$@"; }
    pip() { :; }
    sudo() { :; }
"#;

/// A last line of shown output that stands for all the rest.
const ELLIPSIS: &str = "...\n";

/// An `sh` block, with the output that the page shows for it.
struct Example {
    line: usize,
    commands: String,
    shown: String,
}

/// Fails at a `text` block that follows no commands, since nothing would check it.
fn examples_in(page: &str) -> Result<Vec<Example>, String> {
    let mut examples: Vec<Example> = Vec::new();
    let mut follows_commands = false;
    let mut lines = page.lines().zip(1..).filter(|(text, _)| !text.is_empty());
    while let Some((text, line)) = lines.next() {
        let language = text.trim().strip_prefix("```");
        if let Some(language) = language {
            let (_, end) = lines.find(|(text, _)| text.trim() == "```").ok_or("an open block")?;
            let body = page.split_inclusive('\n').take(end - 1).skip(line).collect();
            match (language, examples.last_mut()) {
                ("sh", _) => examples.push(Example { line, commands: body, shown: String::new() }),
                ("text", Some(example)) if follows_commands => example.shown = body,
                ("text", _) => return Err(format!("line {line}: this output has no commands")),
                _ => {}
            }
        }
        follows_commands = language == Some("sh");
    }
    Ok(examples)
}

/// Runs a page's examples in `folder`.
fn run_examples(page: &str, folder: &str) -> Result<(), String> {
    let shell = Shell::new();
    shell.ok(COPY_EXAMPLES);
    for Example { line, commands, shown } in examples_in(page)? {
        let output = shell.output(&format!("exec 2>&1; cd {folder}; {STAND_INS}{commands}"));
        let printed = String::from_utf8_lossy(&output.stdout);
        if !output.status.success() {
            return Err(format!("line {line}: the commands failed:\n{printed}"));
        }
        let is_as_shown = match shown.strip_suffix(ELLIPSIS) {
            Some(start) => printed.starts_with(start),
            None => printed.trim_end() == shown.trim_end(),
        };
        if !is_as_shown {
            return Err(format!("line {line}: the page shows\n{shown}but this came:\n{printed}"));
        }
    }
    Ok(())
}

/// The fragments that lead to a page's headings, as GitHub makes them.
fn anchors(page: &str) -> impl Iterator<Item = String> {
    page.lines().filter(|line| line.starts_with('#')).map(|heading| {
        let title = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        title.replace(|letter: char| !letter.is_alphanumeric() && !"-_".contains(letter), "")
    })
}

fn leads_somewhere(from: &Path, target: &str) -> bool {
    let (file, fragment) = target.split_once('#').unwrap_or((target, ""));
    let path = if file.is_empty() { from.to_owned() } else { from.with_file_name(file) };
    let has_fragment = |page: String| anchors(&page).any(|anchor| anchor == fragment);
    path.exists() && (fragment.is_empty() || fs::read_to_string(path).is_ok_and(has_fragment))
}

fn pages_under(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| pages_under(&entry.unwrap().path())).collect(),
        Err(_) if path.extension().is_some_and(|kind| kind == "md") => vec![path.to_owned()],
        Err(_) => Vec::new(),
    }
}

fn pages(places: &[&str]) -> Vec<PathBuf> {
    places.iter().flat_map(|place| pages_under(&Path::new(PROJECT).join(place))).collect()
}

/// Fails with what `check` says of each page, given its path and text.
fn check_pages(check: impl Fn(&Path, &str) -> Result<(), String> + Sync) {
    let fault = |path: PathBuf| {
        let fault = check(&path, &fs::read_to_string(&path).unwrap()).err()?;
        Some(format!("{}: {fault}", path.display()))
    };
    let all = pages(&["README.md", "CHANGELOG.md", "CONTRIBUTING.md", "docs", "examples"]);
    let faults: Vec<_> = all.into_par_iter().filter_map(fault).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn the_commands_of_every_page_print_what_it_shows() {
    check_pages(|path, page| {
        let is_at_the_top = path.parent() == Some(Path::new(PROJECT));
        run_examples(page, if is_at_the_top { "." } else { "examples" })
    });
}

#[test]
fn links_between_pages_lead_somewhere() {
    check_pages(|path, page| {
        let targets = page.split("](").skip(1).filter_map(|rest| rest.split(')').next());
        let mut local = targets.filter(|target| !target.contains([':', ' ']));
        let broken = local.find(|target| !leads_somewhere(path, target));
        broken.map_or(Ok(()), |target| Err(format!("{target} leads nowhere")))
    });
}

#[test]
fn the_readme_the_tutorial_and_the_guides_stay_short() {
    let words = |path: &PathBuf| fs::read_to_string(path).unwrap().split_whitespace().count();
    let total: usize =
        pages(&["README.md", "docs/tutorial.md", "docs/guides"]).iter().map(words).sum();
    assert!(total < 7000, "they have {total} words; move details to docs/reference");
}

#[test]
fn a_wrong_example_is_caught_with_its_line() {
    let start = "```bash\nfalse\n```\n```sh\ncargo test\ncargo run -- corpus.txt > a\n```\n";
    let check = |rest: &str| run_examples(&format!("{start}{rest}"), "examples");
    assert_eq!(
        check("```sh\ntest -s a; echo 1; echo; echo 2\n```\n\n```text\n1\n\n2\n```"),
        Ok(())
    );
    assert_eq!(check("```sh\nseq 5\n```\n```text\n1\n...\n```"), Ok(()));
    for wrong in [
        "```sh\ncargo run -- --wrong\ntrue\n```",
        "```sh\ndecode a 2> /dev/null | cat\n```",
        "```sh\nmake -f missing.mk 2> /dev/null\n```",
        "```sh\necho a warning >&2\n```",
        "```sh\nseq 2\n```\n```text\n1\n```",
        "```sh\nseq 2\n```\n```text\n2\n...\n```",
    ] {
        assert!(check(wrong).is_err_and(|fault| fault.starts_with("line 8:")), "{wrong}");
    }
    assert!(check("It prints:\n```text\n```").is_err_and(|fault| fault.contains("no commands")));
}

#[test]
fn a_link_needs_its_file_and_its_heading() {
    let shell = Shell::new();
    shell.write("other.md", "# Top\n\n## What `--gold` does, and why\n");
    let leads = |target| leads_somewhere(&shell.path("page.md"), target);
    assert!(leads("other.md") && leads("other.md#what---gold-does-and-why"));
    assert!(!leads("missing.md") && !leads("other.md#what"));
}
