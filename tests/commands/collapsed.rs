//! The collapsed samplers and `hyper`, through the real binaries.

use std::{fs, process::Stdio, thread::sleep, time::Duration};

use crate::common::Shell;

const MODELS: [&str; 8] =
    ["bhmm", "bhmm-z", "bibm2-z", "py-ibm1", "py-hmm", "py-ibm3", "py-ibm4", "py-markov"];

/// A shell with the states `start`, which is untrained, and `ibm1`.
fn trained(pairs: usize) -> Shell {
    let shell = Shell::with_corpus(pairs);
    shell.ok("tokid corpus.txt -o start; init-ibm1 start -o ibm1");
    shell
}

#[test]
fn every_model_recovers_the_links_of_a_made_up_language() {
    let shell = trained(300);
    shell.ok("sample --model py-ibm1 --iterations 8 start -o rough");
    let aers = |state: &str| {
        let columns = shell.aer(&format!("decode {state} | symmetrise"));
        [columns, shell.aer(&format!("decode --joint {state}"))]
    };
    let rough = aers("rough");
    assert!(rough[0] < 12.0, "Model 1 from random links: {rough:?}");
    for model in MODELS {
        let iterations = if model.starts_with("py") { 40 } else { 400 };
        shell.ok(&format!("sample --model {model} --iterations {iterations} rough -o out"));
        // Without positions, a word that a sentence repeats is a toss-up.
        let share = if model == "py-ibm1" { 1.0 } else { 0.75 };
        for (aer, rough) in aers("out").into_iter().zip(rough) {
            assert!(aer < share * rough, "{model}: {aer}, from {rough} at the start");
        }
    }
}

#[test]
fn every_model_starts_from_no_links_from_the_joint_model_and_from_outside_links() {
    let shell = trained(200);
    shell.ok("sample start -o joint; tokid --links gold corpus.txt -o outside");
    for model in MODELS {
        let start =
            |state| format!("sample --model {model} --iterations 0 {state} | decode --joint");
        assert!(shell.aer(&start("joint")) < 15.0, "{model}");
        assert!(shell.aer(&start("outside")) < 3.0, "{model}");
        let is_random = model.starts_with("py") && model != "py-markov";
        assert_eq!(shell.aer(&start("start")) > 60.0, is_random, "{model}");
    }
}

#[test]
fn results_depend_on_seed_and_shards_and_never_on_threads() {
    let shell = trained(60);
    for model in ["bhmm-z", "py-ibm4", "py-markov"] {
        let run = |flags: &str| {
            shell.ok(&format!("sample --model {model} --iterations 4 {flags} ibm1 -o out"));
            (shell.read("out"), shell.ok("decode out"))
        };
        let (whole, sharded) = (run("--threads 1"), run("--threads 1 --shards 3"));
        assert!(whole == run("--threads 4") && sharded == run("--threads 4 --shards 3"), "{model}");
        assert!(whole.1 != sharded.1 && whole.1 != run("--seed 2").1, "{model}");
    }
}

#[test]
fn a_second_stage_continues_the_chain_with_its_settings_and_tallies() {
    let shell = trained(60);
    for (model, flags) in [("bhmm-z", "--candidates 3"), ("py-markov", "--factors jump")] {
        let first = format!("sample --model {model} --burn-in 2 --lag 3 {flags} ibm1");
        let decode = "decode --format jsonl";
        let whole = shell.ok(&format!("{first} --iterations 12 | {decode}"));
        let second = format!("{first} --iterations 7 | sample --model {model} --iterations 5");
        assert_eq!(shell.ok(&format!("{second} | {decode}")), whole);
        assert_ne!(shell.ok(&format!("{second} --burn-in 0 | {decode}")), whole);
    }
    // Other factors make another model, with a seating of its own.
    shell.ok("sample --model py-markov --iterations 1 ibm1 |
        sample --model py-markov --iterations 1 --factors none | hyper | decode");
}

#[test]
fn an_interrupted_run_resumes_to_the_same_state_and_samples() {
    let shell = trained(60);
    for (model, iterations) in [("bhmm-z", 2000), ("py-ibm4", 60)] {
        let lag = iterations / 20;
        let run = format!(
            "sample --model {model} --iterations {iterations} --burn-in 0 --lag {lag} ibm1"
        );
        shell.ok(&format!("{run} --write-samples whole -o whole.state"));
        let resumable = format!("{run} --write-samples parts -o parts.state --checkpoint {model}");
        // Saving after every iteration makes the run slow enough to catch.
        let mut command =
            shell.command(&format!("exec {resumable} --checkpoint-every 0 --progress"));
        let log = fs::File::create(shell.path("log")).unwrap();
        let mut child = command.stderr(Stdio::from(log)).spawn().unwrap();
        while shell.read("log").iter().filter(|&&byte| byte == b'\n').count() < 2 * lag + 1 {
            assert!(child.try_wait().unwrap().is_none());
            sleep(Duration::from_millis(1));
        }
        child.kill().unwrap();
        child.wait().unwrap();
        shell.ok(&format!("{resumable}; cmp whole.state parts.state; diff -r whole parts"));
        assert_eq!(shell.ok("ls parts").lines().count(), 20);
    }
}

#[test]
fn kept_samples_are_written_as_decode_prints_them() {
    let shell = Shell::with_corpus(40);
    shell
        .ok("(echo; head -n 20 corpus.txt; echo; tail -n 20 corpus.txt; echo) | tokid -q -o start");
    for (direction, column) in [("both", ""), ("reverse", "--reverse")] {
        let run = format!("sample --model bhmm-z --direction {direction} start --lag 2");
        shell.ok(&format!("{run} --iterations 10 --write-samples kept -o out"));
        assert_eq!(shell.ok("ls kept"), "1.links\n2.links\n3.links\n4.links\n5.links\n");
        let third = shell.ok(&format!("{run} --iterations 6 --burn-in 4 | decode {column}"));
        assert_eq!((shell.ok("cat kept/3.links"), third.lines().count()), (third, 43));
        shell.ok(&format!("{run} --iterations 2 --write-samples kept -o out"));
        assert_eq!(shell.ok("ls kept"), "1.links\n");
    }
    let run = "sample --model bhmm --iterations 2 start -o out --write-samples";
    shell.says(2, &format!("{run} kept --lag 3"), &["would write nothing"]);
    shell.says(1, &format!("{run} corpus.txt"), &["cannot create corpus.txt"]);
}

#[test]
fn convergence_is_shown_as_it_runs_and_kept_in_the_state() {
    let shell = trained(40);
    let figures = ["3/3", "forward log joint -", "reverse links changed 0."];
    shell.says(0, "sample --model py-hmm --iterations 3 --progress ibm1 -o out", &figures);
    let shown = shell.ok("hyper out | show-state");
    for phrase in ["log joint", "links changed", "transition (I, previous) discount", "hyper"] {
        assert!(shown.contains(phrase), "no `{phrase}` in {shown}");
    }
}

/// The names of the forward hyperparameters that `hyper` with `flags` changes.
fn resampled(shell: &Shell, flags: &str) -> Vec<String> {
    let values = |command: &str| shell.exits(0, &format!("{command} > /dev/null")).1;
    let print = "hyper -q --print --iterations 0";
    let (old, new) =
        (values(&format!("{print} out")), values(&format!("hyper -q {flags} out | {print}")));
    let changed = old.lines().zip(new.lines()).filter(|(old, new)| old != new);
    let forward = changed.filter_map(|(old, _)| old.strip_prefix("forward\t")?.split('\t').next());
    forward.map(str::to_owned).collect()
}

#[test]
fn hyper_resamples_what_the_model_has_and_leaves_the_links() {
    let shell = trained(60);
    let sample = |model| shell.ok(&format!("sample --model {model} --iterations 5 ibm1 -o out"));
    sample("bhmm-z");
    assert_eq!(resampled(&shell, ""), ["r", "s"]);
    assert_eq!(resampled(&shell, "--concentrations").len(), 5);
    sample("bhmm");
    assert_eq!(resampled(&shell, "--concentrations"), ["jump prior", "translation prior"]);
    sample("py-ibm1");
    let names = ["() discount", "() strength", "(e) discount", "(e) strength"];
    assert_eq!(resampled(&shell, ""), names.map(|name| format!("translation {name}")));
    assert_eq!(shell.ok("hyper out | decode"), shell.ok("decode out"));
    let next = "sample --model py-ibm1 --iterations 3 --hyper-every 0 | decode --format jsonl";
    assert_ne!(shell.ok(&format!("hyper out | {next}")), shell.ok(&format!("cat out | {next}")));
}

#[test]
fn hyper_passes_on_a_state_with_nothing_to_resample() {
    let shell = trained(20);
    shell.ok("sample --model bhmm --iterations 2 ibm1 -o bhmm; sample start -o joint");
    for state in ["start", "ibm1", "bhmm", "joint"] {
        shell.says(0, &format!("hyper --print {state} | cmp - {state}"), &["note", "to resample"]);
    }
}

#[test]
fn priors_and_their_resampling_follow_the_flags() {
    let shell = trained(20);
    let run = |stages: &str| {
        let script = format!("cat ibm1 | {stages} | hyper -q --print --iterations 0 > /dev/null");
        shell.exits(0, &script).1
    };
    let sample = "sample --model bhmm-z --iterations 3";
    let fixed =
        run(&format!("{sample} --hyper-every 0 --jump-prior 3 | {sample} --bigram-prior 5"));
    for line in ["\ts\t1.000\n", "\tjump prior\t3.000\n", "\tbigram prior\t5.000\n"] {
        assert!(fixed.contains(line), "{fixed}");
    }
    assert!(run(&format!("{sample} --hyper-every 4")).contains("\ts\t1.000\n"));
    assert!(!run(&format!("{sample} --hyper-every 3")).contains("\ts\t1.000\n"));
    assert!(!run("sample --model bhmm --iterations 1 --concentrations").contains("\t1.000\n"));
}

#[test]
fn flags_out_of_range_or_for_another_model_are_refused() {
    let shell = trained(5);
    for (flags, phrase) in [
        ("--lag 2", "--lag does not apply to --model joint"),
        ("--model hmmf --write-samples kept", "--write-samples does not apply"),
        ("--model py-hmm --candidates all", "--candidates does not apply to --model py-hmm"),
        ("--model bhmm --factors none", "--factors does not apply"),
        ("--model bhmm --candidates 1", "from 2"),
        ("--model bhmm --lag 0", "--lag"),
        ("--model bhmm --shards 0", "--shards"),
        ("--model bhmm --jump-prior nan", "expected a number"),
        ("--model bhmm --concentrations --hyper-every 0", "no effect"),
        ("--model bhmm --iterations 2000000 --lag 1", "raise --lag"),
    ] {
        shell.says(2, &format!("sample {flags} start -o out"), &[phrase]);
    }
}

#[test]
fn awkward_corpora_give_finite_figures_and_a_line_for_each_line() {
    let words = |count: usize| (0..count).map(|it| format!("w{} ", it % 700)).collect::<String>();
    let lopsided = format!("a ||| {0}\n{0} ||| b\n{1} ||| {1}\n", words(400), "x ".repeat(500));
    let long = format!("{0} ||| {0}\n", words(1500));
    for corpus in ["", "a ||| b\n", &lopsided, &long] {
        let shell = Shell::new();
        shell
            .write("corpus.txt", corpus)
            .ok("tokid -q corpus.txt | init-ibm1 --iterations 1 -o start");
        for model in MODELS {
            let run = format!("sample --model {model} --iterations 2 --progress start | hyper -q");
            let (links, progress) = shell.exits(0, &format!("{run} | decode --joint --scores"));
            assert_eq!(links.lines().count(), corpus.lines().count());
            assert_eq!(progress.matches("log joint").count(), 4, "{model}: {progress}");
            assert!(!links.contains("NaN"));
        }
    }
}
