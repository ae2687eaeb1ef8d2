//! No command destroys a file that it reads, or succeeds without all of its results.
#![cfg(unix)]

#[cfg(debug_assertions)]
mod faults;

use std::{fs, io::Read};

use bayalign::cli::{commands, paths};

use crate::{checkpoints::leftovers, common::Shell};

/// A use of each command. Its words that are files of [`with_inputs`] are its inputs.
const USES: [&str; 22] = [
    "bayalign corpus.txt --prior counts --dictionary dictionary",
    "bayalign -s source -t target --counts counts",
    "tokid corpus.txt --links links",
    "init-ibm1 state",
    "train-em -q --model ibm1 --iterations 1 state --heldout corpus.txt",
    "sample state --counts counts",
    "hyper -q state",
    "decode state --counts counts",
    "sum-counts state counts",
    "symmetrise links reverse",
    "score-aer gold links",
    "lexicon state --links links",
    "show-links corpus.txt links --gold gold",
    "show-state state",
    "show-state counts",
    "split-words source target",
    "project-labels -q corpus.txt links labels",
    "project-spans -q records links",
    "project-tags corpus.txt",
    "extract-terms -q corpus.txt links --terms dictionary",
    "fit-gold -q gold state",
    "select-pairs corpus.txt scores",
];

fn with_inputs() -> Shell {
    let shell = Shell::with_corpus(300);
    shell.ok("tokid corpus.txt | sample -o state; sum-counts state -o counts
        decode --forward state > links; decode --reverse state > reverse
        sed 's/ |||.*//' corpus.txt > source; sed 's/.*||| //' corpus.txt > target
        lexicon --top 1 counts > dictionary; sed -E 's/[^ ]+/NOUN/g' source > labels
        decode --joint --scores state > scores");
    shell.ok(r#"sed -E 's/(.*) [|]{3} (.*)/{"en": "\1", "es": "\2", "spans": []}/' corpus.txt > records"#);
    shell
}

#[test]
fn every_path_argument_has_a_role() {
    for command in commands() {
        let name = command.get_name();
        let paths = Vec::from_iter(paths::path_arguments(&command).map(|it| it.get_id().as_str()));
        for field in &paths {
            assert!(paths::role(name, field).is_some(), "give {name}'s `{field}` a role");
        }
        for argument in command.get_arguments() {
            let field = argument.get_id().as_str();
            let mut names = argument.get_value_names().into_iter().flatten();
            let names_a_file = names.any(|it| ["FILE", "FOLDER", "STATE"].contains(&it.as_str()));
            assert!(!names_a_file || paths.contains(&field), "make {name}'s `{field}` a PathBuf");
        }
        let is_tested = USES.iter().any(|it| it.starts_with(name));
        // That one cannot run without an encoder.
        assert!(is_tested || name == "embed-words", "add a use of {name}");
    }
}

#[test]
fn an_output_replaces_only_an_input_of_its_own_kind() {
    let shell = with_inputs();
    for line in USES {
        let command = line.split(' ').next().unwrap();
        for input in line.split(' ').filter(|word| shell.path(word).is_file()) {
            let may_replace = match input {
                "state" => {
                    ["init-ibm1", "train-em", "sample", "hyper", "fit-gold"].contains(&command)
                }
                "counts" => command == "sum-counts",
                "links" | "reverse" => command == "symmetrise",
                _ => false,
            };
            let before = shell.read(input);
            shell.ok(&format!("ln -sf {input} soft; ln -f {input} hard"));
            // Written to in place, even an input of the output's kind would be damaged.
            let mut endings = vec![format!(">> {input}"), format!("-o /dev/stdout >> {input}")];
            if !may_replace {
                endings.extend(
                    [input, "soft", "hard", &format!("$PWD/./{input}")]
                        .map(|it| format!("-o {it}")),
                );
            }
            for ending in endings {
                shell.says(2, &format!("{line} {ending}"), &[input, "the same file"]);
                assert!(shell.read(input) == before, "{line} {ending}");
            }
            if may_replace {
                shell.ok(&format!(
                    "{line} -o expected; {line} -o soft; cmp expected {input}; test -L soft"
                ));
                shell.write(input, before);
            }
        }
    }
    shell.says(2, "bayalign -o corpus.txt < corpus.txt", &["standard input", "the same file"]);
    shell.says(2, "show-links corpus.txt -o links < links", &["standard input", "the same file"]);
    shell.says(2, "embed-words state >> state", &["the same file"]);
    shell.says(2, "bayalign corpus.txt --save-counts corpus.txt", &["the same file"]);
    shell.ok("sample -o state < state; bayalign corpus.txt --prior counts --save-counts counts");
    assert_eq!(leftovers(&shell), [""; 0]);
}

#[test]
fn outputs_are_apart_and_can_be_created_before_any_input_is_awaited() {
    let shell = with_inputs();
    shell.ok("mkfifo never; mkdir folder; ln -s x dangling; ln -s loop loop");
    let refuses = |code, options: &str, phrase: &str| {
        shell.says(code, &format!("timeout 20 bayalign never {options}"), &[phrase]);
    };
    for options in [
        "-o x --save-counts x",
        "-o x --checkpoint folder/../x",
        "--save-counts dangling --checkpoint x",
        "--save-counts /dev/stdout",
        "--save-counts -",
        "--save-counts y > y",
    ] {
        refuses(2, options, "the same file");
    }
    for flag in ["-o", "--save-counts", "--checkpoint"] {
        for path in ["absent/x", "links/x", "loop", "absent/"] {
            refuses(1, &format!("{flag} {path}"), &format!("cannot create {path}"));
        }
    }
    refuses(1, "-o folder", "cannot create folder");
    refuses(1, "-o /dev/fd/9", "cannot create /dev/fd/9");
    refuses(1, "1< links", "cannot create standard output");
    refuses(2, "--checkpoint /dev/null", "needs a regular file");
    shell.says(1, "timeout 20 decode never --counts absent", &["cannot open absent"]);
    shell.says(2, "bayalign --counts - < counts", &["only one input"]);
    let sample = "sample --model bhmm --write-samples folder";
    shell.says(2, &format!("{sample} state -o folder/2.links"), &["would overwrite"]);
    shell.says(
        2,
        &format!("cp state folder/1.links; {sample} folder/1.links"),
        &["would overwrite"],
    );
    assert!(!shell.path("x").exists());
    shell.ok("bayalign corpus.txt -o /dev/null --save-counts /dev/null");
}

#[test]
fn descriptors_and_pipes_are_written_to_and_never_replaced() {
    let shell = with_inputs();
    let links = shell.ok("symmetrise links reverse");
    let mut names = vec!["/dev/stdout", "/dev/fd/3", "alias"];
    if cfg!(target_os = "linux") {
        names.push("/proc/self/fd/1");
    }
    for name in names {
        shell.ok(&format!(
            "ln -sf /dev/fd/1 alias
             {{ echo before; symmetrise links reverse -o {name} 3>&1; echo after; }} > log
             symmetrise links reverse -o {name} >> log 3>&1"
        ));
        assert!(shell.read("log") == format!("before\n{links}after\n{links}").as_bytes(), "{name}");
    }
    let script = "mkfifo pipe; cat pipe & symmetrise links reverse -o pipe; wait; test -p pipe";
    assert_eq!(shell.ok(script), links);
}

#[test]
fn a_replaced_file_keeps_its_mode_and_its_symbolic_links() {
    let shell = with_inputs();
    let long = "n".repeat(255);
    shell.ok(&format!(
        "mkdir folder; ln -s ../new folder/link; decode state -o folder/link; test -L folder/link
         chmod 640 new; decode state -o folder/link; decode state -o {long}; cmp new {long}"
    ));
    assert!(shell.ok("ls -l new").starts_with("-rw-r-----"));
}

#[test]
fn only_a_closed_standard_output_is_quiet_and_it_costs_no_other_output() {
    let shell = Shell::with_corpus(20_000);
    shell.says(1, "bayalign corpus.txt --save-counts >(head -c 1)", &["/dev/fd/", "Broken pipe"]);
    shell.says(1, "bayalign corpus.txt -o >(head -c 1)", &["/dev/fd/", "Broken pipe"]);
    shell.ok(
        "bayalign corpus.txt --save-counts model -o /dev/stdout | true; show-state --check model",
    );
    shell.ok(
        "bayalign corpus.txt --save-counts - -o links | true; bayalign corpus.txt | cmp - links",
    );
    shell.ok("sed 's/ |||.*//' corpus.txt > en; sed 's/.*||| //' corpus.txt > fr
        bayalign --scores corpus.txt > scores
        select-pairs -s en -t fr scores --target-output kept | true
        select-pairs -s en -t fr scores --target-output - -o /dev/null | cmp - kept");
}

#[test]
fn an_output_is_compressed_as_its_name_says() {
    let shell = Shell::with_corpus(5000);
    let links = shell.ok("bayalign corpus.txt");
    for ending in ["gz", "xz", "bz2", "zst"] {
        shell.ok(&format!(
            "bayalign --threads 1 corpus.txt -o links.{ending} --save-counts model.{ending}
             bayalign --threads 3 corpus.txt -o again.{ending} --checkpoint saved.{ending}
             cmp links.{ending} again.{ending}
             show-state --check model.{ending}; show-state --check saved.{ending}"
        ));
        let file = fs::File::open(shell.path(&format!("links.{ending}"))).unwrap();
        let mut decoder: Box<dyn Read> = match ending {
            "gz" => Box::new(flate2::read::GzDecoder::new(file)),
            "xz" => Box::new(liblzma::read::XzDecoder::new(file)),
            "bz2" => Box::new(bzip2::read::BzDecoder::new(file)),
            _ => Box::new(zstd::Decoder::new(file).unwrap()),
        };
        let mut text = String::new();
        decoder.read_to_string(&mut text).unwrap();
        assert!(text == links, "{ending}");
    }
}
