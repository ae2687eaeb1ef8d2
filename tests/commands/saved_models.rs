//! Counts files: saving, adding, aligning new text, priors and dictionaries.

use std::{
    io::{BufRead, BufReader, Write},
    process::Stdio,
};

use bayalign::Aligner;

use crate::common::{Shell, synthetic_corpus};

/// `corpus.txt` and `gold` are new text; `model` was trained on other lines, `train.txt`.
fn with_model() -> Shell {
    let shell = Shell::with_corpus(200);
    shell.write("train.txt", synthetic_corpus(2000, 2).0);
    shell.ok("bayalign train.txt --save-counts model -o train.links");
    shell
}

#[test]
fn a_saved_model_aligns_new_text_however_it_arrives() {
    let shell = with_model();
    assert!(shell.aer("bayalign --counts model corpus.txt") < 2.0);
    let links = shell.ok("bayalign --counts model corpus.txt");
    for script in [
        "tokid corpus.txt | decode --joint --counts model",
        "head -n 7 corpus.txt | bayalign --counts model; tail -n +8 corpus.txt | bayalign --counts model",
        "sum-counts model -o model.zst; bayalign --counts model.zst corpus.txt",
        "tokid train.txt | sample | sum-counts | bayalign --counts - corpus.txt",
    ] {
        assert_eq!(shell.ok(script), links, "{script}");
    }
}

#[test]
fn each_line_is_answered_before_the_next_is_sent() {
    let shell = with_model();
    let expected = shell.ok("bayalign --counts model corpus.txt");
    let mut command = shell.command("timeout 60 bayalign -q --counts model");
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut input, mut answers) =
        (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    let corpus = String::from_utf8(shell.read("corpus.txt")).unwrap();
    for (line, links) in corpus.lines().zip(expected.lines()).take(5) {
        for (line, links) in [(line, links), ("", ""), ("no separator", ""), (line, links)] {
            writeln!(input, "{line}").unwrap();
            assert_eq!(answers.next().unwrap().unwrap(), links);
        }
    }
    drop(input);
    assert!(child.wait().unwrap().success());
}

#[test]
fn unknown_words_fall_back_on_prefixes_and_spelling() {
    let shell = Shell::new();
    shell.ok("bayalign $PROJECT/examples/corpus.txt --save-counts model");
    let links = |pair: &str| shell.ok(&format!("echo '{pair}' | bayalign --counts model"));
    assert_eq!(links("zeppelin quartzite ||| cuarcita quartzita zepelín").trim(), "0-2 1-1");
    assert!(links("windowless kitchenette ||| cocinazo ventanuco").starts_with("0-1 1-0"));
}

#[test]
fn counts_keep_their_tokenising_options() {
    let shell = Shell::new();
    let pairs = (0..20).map(|n| format!("A x{n} ||| p y{n}\na x{n} ||| q y{n}\n"));
    shell.write("c", pairs.collect::<String>());
    shell.ok("bayalign --keep-case --split unicode c --save-counts model; bayalign c --save-counts folded");
    assert_eq!(shell.ok("echo 'a\u{a0}A ||| p q' | bayalign --counts model"), "0-1 1-0\n");
    shell.says(1, "sum-counts model folded", &["model and folded", "differ in --keep-case"]);
    shell.says(1, "bayalign --keep-case --counts folded c", &["--keep-case"]);
    shell.says(1, "tokid c | sample --prior model", &["--keep-case"]);
}

#[test]
fn counts_add_by_word_in_any_order() {
    let shell = with_model();
    shell.ok("tokid corpus.txt | sample -o state; sum-counts state -o small");
    assert_eq!(
        shell.ok("sum-counts model small | cksum"),
        shell.ok("sum-counts state model | cksum")
    );
    let number = |script: &str, pointer: &str| {
        let json: serde_json::Value =
            shell.ok(&format!("{script} | show-state --json")).parse().unwrap();
        json.pointer(pointer).unwrap().as_f64().unwrap()
    };
    for pointer in ["/pairs", "/links", "/source/tokens", "/target/tokens"] {
        let parts = number("cat model", pointer) + number("cat small", pointer);
        assert!((number("sum-counts model small", pointer) - parts).abs() < 1e-6, "{pointer}");
    }
    shell.says(1, "tokid corpus.txt | init-ibm1 | sum-counts model -", &["`joint`", "`ibm1`"]);
}

#[test]
fn a_prior_teaches_what_a_small_corpus_cannot() {
    let shell = with_model();
    shell.ok("head -n 15 corpus.txt > few.txt; head -n 15 gold > few.gold; mv few.gold gold");
    let with_prior = shell.aer("bayalign --prior model few.txt");
    assert!(with_prior < 3.0 && with_prior + 5.0 < shell.aer("bayalign few.txt"));
    assert_eq!(
        shell.ok("tokid few.txt | sample --prior model | tee state | decode --joint"),
        shell.ok("bayalign --prior model few.txt")
    );
    assert!(shell.ok("sum-counts state state | show-state").contains("pairs       2030\n"));
}

#[test]
fn a_dictionary_overrules_the_word_order() {
    let shell = Shell::with_corpus(500);
    shell.ok("(cat corpus.txt; echo 'black dog ||| chien noir') > c");
    shell.write("words", "Dog\tchien\t5\nblack ||| noir\nlonely\n");
    assert_eq!(shell.ok("bayalign c | tail -n 1"), "0-0 1-1\n");
    assert_eq!(
        shell.says(0, "bayalign --dictionary words c | tail -n 1", &["words:3:"]),
        "0-1 1-0\n"
    );
    shell.write("quoted", "\"dog\"\t\"chien\"\t\"5\"\n\"black\"\t\"noir\"\n");
    assert_eq!(shell.ok("bayalign --dictionary quoted c | tail -n 1"), "0-1 1-0\n");
    shell.says(0, "echo 'chien dog' | bayalign --dictionary - c", &["target language first"]);
    shell.says(1, "echo dog | bayalign --dictionary - c", &["<stdin>:1:", "source<TAB>target"]);
}

#[test]
fn shards_must_be_in_step_with_their_counts() {
    let shell = with_model();
    shell.ok("tokid corpus.txt -o state; sum-counts state -o unswept");
    shell.says(1, "sample --counts model state", &["has had 0 sweeps", "--prior"]);
    shell.says(2, "sample --counts unswept --iterations 2 state", &["one sweep"]);
    shell.says(1, "bayalign --counts unswept corpus.txt", &["no links"]);
}

#[test]
fn the_model_1_and_hmm_families_align_new_text_and_the_rest_say_that_they_cannot() {
    let shell = with_model();
    shell.ok("tokid train.txt | init-ibm1 -o ibm1");
    for (stage, bound) in [
        ("cat", 20.0),
        ("sample --model ibm1f --iterations 1", 20.0),
        ("sample --model py-ibm1 --iterations 12", 20.0),
        ("train-em --model hmm", 4.0),
        ("sample --model hmmf --samples 5", 4.0),
        ("sample --model bhmm --iterations 100", 4.0),
        ("sample --model bhmm-z --iterations 100", 4.0),
        ("sample --model py-hmm --iterations 12", 4.0),
    ] {
        shell.ok(&format!("{stage} < ibm1 | sum-counts -o counts"));
        let aer = shell.aer("bayalign --counts counts corpus.txt");
        assert!(aer < bound, "{stage}: {aer}");
    }
    shell.ok("tokid train.txt | init-ibm1 --direction reverse | sum-counts -o reverse");
    assert!(shell.aer("bayalign --counts reverse --reverse corpus.txt") < 25.0);
    shell.says(1, "bayalign --counts reverse corpus.txt", &["only the reverse"]);
    shell.ok("train-em --model ibm2 ibm1 | sum-counts -o counts");
    shell.says(1, "bayalign --counts counts corpus.txt", &["`ibm2`", "cannot align new text"]);
}

#[test]
fn the_library_agrees_with_the_commands() {
    let shell = with_model();
    let print = |lines: Vec<Vec<bayalign::Link>>| -> String {
        let line = |links: Vec<bayalign::Link>| {
            Vec::from_iter(links.iter().map(ToString::to_string)).join(" ") + "\n"
        };
        lines.into_iter().map(line).collect()
    };
    let [train, new] =
        ["train.txt", "corpus.txt"].map(|name| String::from_utf8(shell.read(name)).unwrap());
    let (aligner, links) =
        Aligner::train(train.lines().filter_map(|line| line.split_once("|||"))).unwrap();
    assert!(print(links).as_bytes() == shell.read("train.links"));
    aligner.save(shell.path("saved")).unwrap();
    assert!(shell.read("saved") == shell.read("model"));
    let pairs =
        [("", "nothing")].into_iter().chain(new.lines().filter_map(|line| line.split_once("|||")));
    let links = Aligner::open(shell.path("model")).unwrap().align_all(pairs).unwrap();
    assert_eq!(print(links), shell.ok("echo; bayalign --counts model corpus.txt"));
}
