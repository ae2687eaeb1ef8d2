//! The IBM models, the HMM and the Poisson fertility models, through the real commands.

use crate::common::{Shell, synthetic_corpus};

/// `(the state that it follows, command, the state that it makes)`, in an order that works.
const STAGES: [(&str, &str, &str); 11] = [
    ("corpus", "init-ibm1", "ibm1"),
    ("corpus", "train-em --model ibm1 --em", "ibm1-em"),
    ("ibm1", "train-em --model ibm2", "ibm2"),
    ("ibm1", "train-em --model hmm", "hmm"),
    ("hmm", "train-em --model ibm3", "ibm3"),
    ("ibm3", "train-em --model ibm4", "ibm4"),
    ("ibm2", "train-em --model ibm3 --vb --alpha 0.001", "ibm3-from-2"),
    ("hmm", "train-em --model ibm4 --p0 0.98", "ibm4-from-hmm"),
    ("ibm1-em", "sample --model hmmf --samples 3", "hmmf"),
    ("corpus", "sample --model ibm1f --non-deficient", "non-deficient"),
    ("corpus", "sample --model ibm1f --single-null --samples 3", "ibm1f"),
];

fn train_all(shell: &Shell, stages: &[(&str, &str, &str)], options: &str) {
    shell.ok("tokid -q corpus.txt -o corpus");
    for (before, command, after) in stages {
        shell.ok(&format!("{command} {options} {before} -o {after}"));
    }
}

/// The number after each `name` in lines of progress.
fn figures(progress: &str, name: &str) -> Vec<f64> {
    let number = |rest: &str| rest.split([',', '\n']).next().unwrap().trim().parse().unwrap();
    progress.split(name).skip(1).map(number).collect()
}

#[test]
fn every_model_finds_the_true_links() {
    let shell = Shell::with_corpus(500);
    train_all(&shell, &STAGES, "");
    let aer = |state: &str| shell.aer(&format!("decode {state} | symmetrise"));
    for (.., state) in STAGES {
        let (best, joint) = (aer(state), shell.aer(&format!("decode --joint {state}")));
        assert!(best < 20.0 && joint < 25.0, "{state}: {best} and {joint}");
    }
    for state in ["hmm", "ibm3", "ibm4", "ibm4-from-hmm", "hmmf"] {
        assert!(aer(state) < 3.0, "{state}: {}", aer(state));
    }
}

/// With the target written backwards, only a learned word order tells a word's tokens apart.
#[test]
fn the_models_of_word_order_beat_model_1_when_the_diagonal_misleads() {
    let (shell, (corpus, gold)) = (Shell::new(), synthetic_corpus(500, 1));
    let mirror = |(line, links): (&str, &str)| {
        let (source, target) = line.split_once(" ||| ").unwrap();
        let target: Vec<_> = target.split(' ').rev().collect();
        let links = links.split(' ').map(|link| link.split_once('-').unwrap());
        let links =
            links.map(|(i, j)| format!("{i}-{} ", target.len() - 1 - j.parse::<usize>().unwrap()));
        (format!("{source} ||| {}\n", target.join(" ")), links.collect::<String>() + "\n")
    };
    let (corpus, gold): (String, String) = corpus.lines().zip(gold.lines()).map(mirror).unzip();
    train_all(shell.write("corpus.txt", corpus).write("gold", gold), &STAGES[..9], "");
    let aer = |state: &str| shell.aer(&format!("decode {state} | symmetrise"));
    let baseline = aer("ibm1");
    for (.., state) in &STAGES[2..9] {
        assert!(aer(state) < baseline / 2.0, "{state}: {} against {baseline}", aer(state));
    }
}

#[test]
fn the_thread_count_changes_no_byte() {
    // Long enough for several tasks, but for IBM1F's slow decoder.
    for (pairs, stages) in [(1500, &STAGES[..10]), (300, &STAGES[10..])] {
        let [one, three] = [1, 3].map(|threads| {
            let shell = Shell::with_corpus(pairs);
            train_all(&shell, stages, &format!("--iterations 2 --threads {threads}"));
            shell
        });
        for (.., state) in stages {
            assert!(one.read(state) == three.read(state), "{state}");
        }
    }
}

#[test]
fn a_model_carries_on_from_its_own_state_as_if_it_had_not_stopped() {
    let shell = Shell::with_corpus(60);
    train_all(&shell, &STAGES, "--iterations 3");
    for (before, command, after) in &STAGES[1..] {
        let decode = "decode --joint --format jsonl";
        let in_two =
            format!("{command} --iterations 1 {before} | {command} --iterations 2 | {decode}");
        assert!(shell.ok(&in_two) == shell.ok(&format!("{decode} {after}")), "{command}");
    }
}

#[test]
fn resuming_from_a_checkpoint_gives_the_bytes_of_an_unbroken_run() {
    let shell = Shell::with_corpus(60);
    train_all(&shell, &STAGES, "--iterations 12");
    for (before, command, after) in STAGES {
        let run = format!("{command} --iterations 12 {before} --checkpoint {after}.saved -o again");
        // Stopped as soon as an iteration is reported. Wherever that lands, the bytes must agree.
        shell.ok(&format!(
            "mkfifo {after}.progress
             {run} --checkpoint-every 0 --progress 2> {after}.progress &
             {{ read -r; kill -TERM $! 2> /dev/null || true; cat > /dev/null; }} < {after}.progress
             wait $! 2> /dev/null || true
             test -f {after}.saved; {run}; cmp again {after}"
        ));
    }
}

#[test]
fn seeds_move_the_samplers_and_hmmf_can_start_itself() {
    let shell = Shell::with_corpus(60);
    let hmmf = |options: &str| {
        format!("sample --model hmmf --samples 1 {options} | decode --joint --format jsonl")
    };
    let alone = shell.ok(&format!("tokid corpus.txt | {}", hmmf("")));
    assert_eq!(alone, shell.ok(&format!("tokid corpus.txt | init-ibm1 --em | {}", hmmf(""))));
    assert_ne!(alone, shell.ok(&format!("tokid corpus.txt | {}", hmmf("--seed 2"))));
}

#[test]
fn awkward_corpora_give_a_line_of_links_for_each_line() {
    let words = |count, stem| (0..count).map(|word| format!("{stem}{word} ")).collect::<String>();
    let corpora = [
        String::new(),
        "a ||| b\n".into(),
        format!("a ||| {0}\n\n{0}||| b\na b ||| {1}\n", words(400, "w"), words(36, "w")),
        format!("{0}||| {0}\n", "a ".repeat(70)),
        format!("{}||| {}\n", words(130, "e"), words(110, "f")),
        format!("a b ||| c\n{}||| {}\n", words(401, "e"), words(400, "f")),
    ];
    for corpus in corpora {
        let shell = Shell::new();
        // The longest is for the limit on searches in Models 3 and 4.
        let stages = if corpus.contains("e400") { &STAGES[..6] } else { &STAGES[..] };
        train_all(shell.write("corpus.txt", &corpus), stages, "--iterations 2");
        for (.., state) in stages {
            let scored = shell.ok(&format!("decode --joint --scores {state}"));
            assert_eq!(scored.lines().count(), corpus.lines().count(), "{state}");
            assert!(!scored.contains("NaN"), "{state}");
        }
    }
}

#[test]
fn a_stage_out_of_order_says_what_to_run_first() {
    let shell = Shell::with_corpus(20);
    shell.ok("tokid corpus.txt -o corpus; init-ibm1 --direction forward corpus -o forward");
    for (script, phrase) in [
        ("train-em --model hmm corpus", "untrained; run `init-ibm1` first"),
        ("train-em --model ibm4 corpus", "run `init-ibm1 | train-em --model hmm` first"),
        ("init-ibm1 corpus | train-em --model ibm3", "run `train-em --model hmm` first"),
        ("sample corpus | train-em --model ibm2", "ibm2 cannot follow joint"),
        ("train-em --model hmm forward", "pass --direction forward"),
    ] {
        shell.says(1, script, &[phrase]);
    }
    shell.ok("train-em --model hmm --direction forward forward | decode --forward");
}

#[test]
fn options_that_cannot_apply_are_refused() {
    let shell = Shell::new();
    for (script, phrase) in [
        ("init-ibm1 --em --alpha 1", "needs --vb"),
        ("train-em --model hmm --alpha 1", "needs --vb"),
        ("init-ibm1 --alpha nan", "expected a number"),
        ("init-ibm1 --heldout -", "needs a file"),
        ("train-em --model hmm --p0 0.9", "--p0 does not apply to --model hmm"),
        ("train-em --model hmm --null-probability 1", "expected a number"),
        ("train-em --model hmm --ties first", "--ties does not apply to --model hmm"),
        ("train-em --model ibm1 --position-alpha 1", "does not apply to --model ibm1"),
        ("sample --model hmmf --best-sample", "does not apply to --model hmmf"),
        ("sample --model bhmm --count-draws", "does not apply to --model bhmm"),
        ("sample --samples 5", "--samples does not apply to --model joint"),
        ("sample --model hmmf --single-null", "does not apply to --model hmmf"),
        ("sample --model hmmf --samples 0", "--samples"),
    ] {
        shell.says(2, script, &[phrase]);
    }
}

#[test]
fn heldout_perplexity_is_shown_unasked_and_changes_no_link() {
    let shell = Shell::with_corpus(60);
    // Unknown words, and a pair longer than any in training.
    let long = format!("{}||| {}\n", "b new ".repeat(20), "nuevo ".repeat(30));
    train_all(shell.write("held.txt", synthetic_corpus(30, 2).0 + &long), &STAGES[..6], "");
    for (before, command, after) in &STAGES[..6] {
        let (links, progress) =
            shell.exits(0, &format!("{command} --heldout held.txt {before} | decode"));
        assert_eq!(links, shell.ok(&format!("decode {after}")));
        let [training, held] = ["forward perplexity", "forward held-out perplexity"]
            .map(|name| figures(&progress, name));
        assert!(held.len() >= 3 && held.len() == training.len(), "{progress}");
        assert!(held.last() > training.last(), "{progress}");
    }
    shell.ok("init-ibm1 --heldout held.txt --quiet corpus -o quiet");
    shell.says(1, "touch none; init-ibm1 --heldout none corpus", &["none has no sentence pairs"]);
}

#[test]
fn classes_come_from_files_and_stay_in_the_state() {
    let shell = Shell::with_corpus(60);
    let list = "tr ' ' '\\n' | sort -u | awk 'NF { print toupper($1) \"\\t\" length($1) }'";
    shell.ok(&format!(
        "cut -d'|' -f1 corpus.txt | {list} > e; cut -d'|' -f4 corpus.txt | {list} > f"
    ));
    shell.ok("tokid corpus.txt | init-ibm1 -o ibm1");
    let (files, rest) = ("--source-classes e --target-classes f", "decode --joint --format jsonl");
    let run = |first: &str, second: &str| {
        shell.ok(&format!(
            "train-em --model hmm {first} ibm1 | train-em --model ibm4 {second} | {rest}"
        ))
    };
    assert_eq!(run(files, ""), run(files, files));
    assert_ne!(run(files, ""), run("", ""));

    let hmm = "train-em --model hmm ibm1 -o hmm --source-classes";
    shell.says(0, &format!("tail -n +3 e > most; {hmm} most"), &["most leaves out 2 of the"]);
    shell.says(1, &format!("{hmm} f"), &["f has a class for none of the", "source words"]);
    shell.says(1, &format!("printf 'b\\t1\\nc\\n' > bad; {hmm} bad"), &["bad:2: expected a word"]);
    shell.says(
        1,
        &format!("seq 300 | sed 's/.*/w&\\t&/' > many; {hmm} many"),
        &["many:256: more than"],
    );
}
