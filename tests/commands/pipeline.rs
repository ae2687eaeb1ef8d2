//! The main job, through the real binaries.

use crate::common::Shell;

#[test]
fn the_front_door_prints_the_bytes_of_the_pipeline() {
    let shell = Shell::with_corpus(800);
    let links = shell.ok("bayalign corpus.txt");
    assert_eq!(links.lines().count(), 800);
    for pipeline in [
        "tokid < corpus.txt | sample | decode --joint",
        "tokid corpus.txt -o a; sample a -o b; decode --joint b -o c; cat c",
        "tokid corpus.txt > a; sample < a > b; decode --joint - < b",
        "tokid corpus.txt -o a.zst; sample < a.zst -o b.zst; cat b.zst | decode --joint",
        "tokid corpus.txt | sample --iterations 2 | sample | decode --joint",
    ] {
        assert!(shell.ok(pipeline) == links, "{pipeline}");
    }
}

#[test]
fn thorough_is_a_pipeline_too_and_stays_with_its_model() {
    let shell = Shell::new();
    shell.ok("cp $PROJECT/examples/corpus.txt .; cp $PROJECT/examples/corpus.gold gold");
    let links = shell.ok("bayalign --thorough corpus.txt --save-counts model");
    assert_ne!(links, shell.ok("bayalign corpus.txt"));
    for pipeline in [
        "$PROJECT/pipelines/thorough corpus.txt",
        "tokid corpus.txt | sample --thorough --iterations 3 | sample | tee state | decode --joint",
        "decode --joint --counts model state",
        "make -s -f $PROJECT/pipelines/cluster.mk CORPUS=corpus.txt SHARDS=2 THOROUGH=yes; cat corpus.links",
    ] {
        assert_eq!(shell.ok(pipeline), links, "{pipeline}");
    }
    assert!(shell.aer("bayalign --counts model corpus.txt") < 10.0);
}

#[test]
fn the_true_links_of_a_made_up_language_are_found() {
    let shell = Shell::with_corpus(2000);
    let joint = shell.aer("bayalign corpus.txt");
    let named = shell.aer("tokid corpus.txt | init-ibm1 | sample | decode | symmetrise");
    assert!(joint < 2.0 && named < 3.0, "{joint} {named}");
}

#[test]
fn threads_change_no_byte_and_the_seed_does() {
    // Enough pairs for early sweeps to take a sample, and for a sweep to take several steps.
    let shell = Shell::with_corpus(40_000);
    shell.ok("for n in 1 3; do tokid --threads $n corpus.txt | sample --threads $n -o $n; done");
    assert!(shell.read("1") == shell.read("3"));
    assert!(shell.ok("decode --threads 1 1") == shell.ok("decode --threads 4 1"));
    shell.ok("tokid corpus.txt | sample --seed 2 -o other");
    assert!(shell.ok("sum-counts 1 | cksum") != shell.ok("sum-counts other | cksum"));
}

#[test]
fn the_order_of_lines_changes_nothing_but_the_order_of_links() {
    let shell = Shell::with_corpus(500);
    assert!(shell.ok("tac corpus.txt | bayalign | tac") == shell.ok("bayalign corpus.txt"));
}

#[test]
fn the_portable_path_is_as_accurate() {
    let shell = Shell::with_corpus(500);
    let portable = shell.aer("BAYALIGN_SIMD=portable bayalign corpus.txt");
    assert!((portable - shell.aer("bayalign corpus.txt")).abs() < 0.2);
    shell.says(0, "BAYALIGN_SIMD=abacus bayalign corpus.txt", &["abacus is not available"]);
}

#[test]
fn each_direction_is_a_column_and_gives_a_word_one_partner() {
    let shell = Shell::with_corpus(300);
    shell.ok("tokid corpus.txt | sample -o state");
    assert_eq!(
        shell.ok("paste <(decode --forward state) <(decode --reverse state)"),
        shell.ok("decode state")
    );
    for (flag, generated) in [("--forward", 1), ("--reverse", 0)] {
        for line in shell.ok(&format!("decode {flag} state")).lines() {
            let links = line.split_whitespace().map(|link| link.split('-').nth(generated).unwrap());
            let words: std::collections::HashSet<_> = links.clone().collect();
            assert_eq!(words.len(), links.count(), "{flag}: {line}");
        }
    }
}

#[test]
fn a_higher_threshold_keeps_fewer_links() {
    let shell = Shell::new();
    let count = |threshold| {
        let script = format!("bayalign --threshold {threshold} $PROJECT/examples/corpus.txt");
        shell.ok(&script).split_whitespace().count()
    };
    assert!(count(0.05) > count(0.5) && count(0.5) > count(0.95));
}

#[test]
fn bad_lines_keep_their_place_in_every_format_and_harm_no_other() {
    let shell = Shell::with_corpus(700);
    shell.ok(r"(echo; echo 'a |||'; sed '350a no separator' corpus.txt; echo; echo) > holes.txt");
    let clean = shell.ok("bayalign corpus.txt");
    let mut expected: Vec<_> = ["", ""].into_iter().chain(clean.lines()).chain(["", ""]).collect();
    expected.insert(352, "");
    let links =
        shell.says(0, "bayalign holes.txt", &["holes.txt:1:", "holes.txt:2:", "holes.txt:353:"]);
    assert_eq!(links.lines().collect::<Vec<_>>(), expected);
    assert_eq!(shell.ok("bayalign -q holes.txt --scores").lines().nth(352), Some("\t0.0000"));
    assert_eq!(shell.ok("bayalign -q holes.txt --format giza --forward").lines().count(), 3 * 705);
    for (number, line) in (1..).zip(shell.ok("bayalign -q holes.txt --format jsonl").lines()) {
        let record: serde_json::Value = serde_json::from_str(line).unwrap();
        assert_eq!(record["line"], number);
        let links = record["links"].as_array().unwrap();
        let links: Vec<_> = links.iter().map(|link| format!("{}-{}", link[0], link[1])).collect();
        assert_eq!(links.join(" "), expected[number - 1]);
        assert_eq!(record["probabilities"].as_array().unwrap().len(), links.len());
    }
}

#[test]
fn jsonl_gives_tokens_as_they_were_written() {
    let shell = Shell::new();
    shell.write("c", "The \"cat\" ||| El\\ gato\nthe THE the ||| el\n");
    let lines = shell.ok("tokid c | sample | decode -q --format jsonl --scores");
    let records: Vec<serde_json::Value> = lines.lines().map(|it| it.parse().unwrap()).collect();
    assert_eq!(records[0]["source"], serde_json::json!(["The", "\"cat\""]));
    assert_eq!(records[0]["target"], serde_json::json!(["El\\", "gato"]));
    assert_eq!(records[1]["source"], serde_json::json!(["the", "THE", "the"]));
    assert!(records[1]["reverse_links"].is_array() && records[1]["score"].is_f64());
}

#[test]
fn scores_tell_true_pairs_from_false_ones() {
    let shell = Shell::with_corpus(2000);
    let corpus = String::from_utf8(shell.read("corpus.txt")).unwrap();
    let pairs: Vec<_> = corpus.lines().map(|line| line.split_once(" ||| ").unwrap()).collect();
    let line = |at: usize| {
        format!(
            "{} ||| {}\n",
            pairs[at].0,
            pairs[if at.is_multiple_of(10) { (at + 10) % 2000 } else { at }].1
        )
    };
    shell.write("noisy.txt", (0..2000).map(line).collect::<String>());
    for script in ["bayalign --scores noisy.txt", "tokid noisy.txt | init-ibm1 | decode --scores"] {
        let scores: Vec<f64> = shell
            .ok(script)
            .lines()
            .map(|it| it.rsplit('\t').next().unwrap().parse().unwrap())
            .collect();
        assert!(scores.iter().all(|score| (0.0..=1.0).contains(score)));
        let beaten = |at: usize| (1..10).filter(|step| scores[at + step] > scores[at]).count();
        assert!((0..2000).step_by(10).map(beaten).sum::<usize>() > 1750, "{script}");
    }
}

#[test]
fn mistakes_are_named_with_their_exit_codes() {
    let shell = Shell::with_corpus(20);
    shell.says(1, "bayalign absent.txt", &["absent.txt", "No such file"]);
    shell.says(1, "sample corpus.txt", &["corpus.txt is not a state", "tokid"]);
    shell.says(1, "true | decode", &["<stdin> is empty"]);
    shell.says(1, "tokid corpus.txt | decode", &["no links yet", "sample"]);
    shell.says(1, "tokid corpus.txt | sum-counts | decode", &["is a counts file"]);
    shell.says(
        1,
        "tokid corpus.txt | init-ibm1 --direction forward | decode --joint",
        &["both directions"],
    );
    shell.says(2, "bayalign --threshold 2 corpus.txt", &["from 0 to 1"]);
    shell.says(2, "bayalign --format giza corpus.txt", &["--forward"]);
    shell.says(2, "sample --model bhmm --prior x", &["--prior is for --model joint"]);
}

#[test]
fn a_closed_pipe_ends_a_filter_quietly() {
    let shell = Shell::with_corpus(20_000);
    shell.ok("tokid corpus.txt | head -c 1 > /dev/null; bayalign corpus.txt | head -n 1");
}

#[test]
fn progress_is_plain_lines_in_a_script_and_a_bar_at_a_terminal() {
    let shell = Shell::with_corpus(50);
    let (_, progress) = shell.exits(0, "bayalign --progress corpus.txt");
    assert!(progress.contains("joint: 2/") && !progress.contains('\x1b'), "{progress}");
    // util-linux's `script` lends a terminal.
    if cfg!(target_os = "linux") {
        let at_terminal =
            |command| shell.output(&format!("TERM=xterm script -qec '{command}' /dev/null"));
        let screen = at_terminal("bayalign corpus.txt -o links").stdout;
        assert!(String::from_utf8_lossy(&screen).contains("joint ["));
        let refused = at_terminal("tokid corpus.txt");
        assert_eq!(refused.status.code(), Some(2));
        assert!(String::from_utf8_lossy(&refused.stdout).contains("the output is binary"));
    }
}

#[test]
fn show_state_lists_sizes_stages_and_convergence() {
    let shell = Shell::with_corpus(50);
    shell.ok("tokid corpus.txt | init-ibm1 --iterations 3 | sample -o state");
    let text = shell.ok("show-state state");
    for expected in
        ["50 on 50 lines", "init-ibm1", "--iterations 3", "perplexity", "█", "--model joint"]
    {
        assert!(text.contains(expected), "no `{expected}` in {text}");
    }
    let json: serde_json::Value = shell.ok("show-state --json state").parse().unwrap();
    assert_eq!(json["stages"][1]["history"].as_array().unwrap().len(), 3);
    assert_eq!(shell.ok("show-state --check state"), "state: ok\n");
}

#[test]
fn a_cap_on_memory_changes_no_byte() {
    let shell = Shell::with_corpus(30_000);
    // Words that stand on one line each make the counts large.
    shell.ok(r#"awk '{ print "s" NR " x" NR, $0, "t" NR " y" NR }' corpus.txt > text; mv text corpus.txt"#);
    let free = shell.ok("bayalign --scores corpus.txt");
    let script = "ulimit -d 20480; bayalign --threads 2 --memory 20M --scores corpus.txt";
    assert!(shell.says(0, script, &["temporary files"]) == free);
    // The system's limit serves as well, and one that may be too low is named at the start.
    for (threads, megabytes) in [(2, 20), (16, 76)] {
        let script = format!("ulimit -d {}; bayalign --threads {threads}", megabytes << 10);
        assert!(shell.exits(0, &format!("{script} --scores corpus.txt")).0 == free);
    }
    shell.says(0, "ulimit -d 16384; echo 'a ||| x' | bayalign --threads 2", &["16M", "need 20M"]);
    shell.says(2, "bayalign --threads 2 --memory 1.5MiB corpus.txt", &["needs 20M"]);
    shell.says(2, "bayalign --memory lots corpus.txt", &["such as 500M"]);
}
