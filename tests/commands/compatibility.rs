//! What was written for a release, or by one, must go on working.

use bayalign::cli::commands;
use clap::error::ErrorKind;

use crate::common::Shell;

const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures");

#[test]
fn every_released_flag_and_value_is_still_accepted() {
    let commands = commands();
    let lines = include_str!("../fixtures/arguments.txt").lines().filter(|it| !it.starts_with('#'));
    assert!(lines.clone().count() > 300);
    for line in lines {
        let command = commands.iter().find(|it| line.split(' ').next() == Some(it.get_name()));
        // What else a flag needs is looked at only once the flag and its value have passed.
        use ErrorKind::{DisplayHelp, DisplayVersion, MissingRequiredArgument};
        if let Err(error) = command.expect(line).clone().try_get_matches_from(line.split(' ')) {
            let passed =
                matches!(error.kind(), DisplayHelp | DisplayVersion | MissingRequiredArgument);
            assert!(passed, "`{line}`: {error}");
        }
    }
}

fn with_released_runs() -> Shell {
    let shell = Shell::new();
    shell.ok(&format!("cp {FIXTURES}/format-1-runs/* ."));
    shell
}

#[track_caller]
fn assert_prints(shell: &Shell, script: &str, expected: &str) {
    let mut bytes = shell.read(expected);
    if expected.ends_with(".zst") {
        bytes = zstd::decode_all(&bytes[..]).unwrap();
    }
    let printed = shell.exits(0, script).0;
    assert!(
        bytes.len() > 500 && printed.as_bytes() == bytes,
        "`{script}` did not print {expected}"
    );
}

#[test]
fn released_thorough_and_prior_models_give_the_links_that_they_gave() {
    let shell = with_released_runs();
    shell.ok("for file in *.{state,counts,checkpoint}.zst; do show-state --check $file; done");
    for name in ["thorough", "with-prior"] {
        let (state, counts) = (format!("{name}.state.zst"), format!("{name}.counts.zst"));
        assert_prints(
            &shell,
            &format!("decode --joint {state}"),
            &format!("{name}.state.expected"),
        );
        // The counts are also made afresh, from the old state and from the old counts.
        for model in
            [counts.clone(), format!("<(sum-counts {state})"), format!("<(sum-counts {counts})")]
        {
            let script = format!("bayalign --counts {model} other.txt");
            assert_prints(&shell, &script, &format!("{name}.counts.expected"));
        }
        assert_eq!(shell.ok(&format!("sample {state} | decode")).lines().count(), 40);
        assert_eq!(
            shell.exits(0, &format!("bayalign --prior {counts} other.txt")).0.lines().count(),
            30
        );
    }
}

#[test]
fn released_shards_finish_their_run() {
    let shell = with_released_runs();
    let script = "decode --joint --counts shards.counts.zst shard-1.state.zst";
    assert_prints(&shell, script, "shard-1.state.expected");
    let script = "for sweep in 4 5 6; do
            for shard in shard-?.state.zst; do sample --counts shards.counts.zst $shard -o $shard; done
            sum-counts shard-?.state.zst -o shards.counts.zst
        done
        for shard in shard-?.state.zst; do decode --joint --counts shards.counts.zst $shard; done";
    assert_prints(&shell, script, "shards.expected");
}

#[test]
fn released_checkpoints_resume_to_the_links_of_an_unbroken_run() {
    let shell = with_released_runs();
    for line in String::from_utf8(shell.read("interrupted")).unwrap().lines() {
        let [name, _, command] = line.splitn(3, ' ').collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        let saved = format!("{name}.checkpoint.zst");
        let before = shell.read(&saved);
        let decode = if command.starts_with("bayalign") { "" } else { "| decode --joint" };
        let script = format!("{command} --checkpoint {saved} {decode}");
        assert_prints(&shell, &script, &format!("{name}.checkpoint.expected.zst"));
        assert!(shell.read(&saved) != before, "{name} had nothing left to do");
    }
}

#[test]
fn new_files_are_of_format_4() {
    let shell = Shell::with_corpus(20);
    assert!(shell.ok("tokid corpus.txt | show-state").contains("state, format 4"));
    let old = format!("{FIXTURES}/format-1/joint.counts.zst");
    assert!(shell.ok(&format!("show-state {old}")).contains("counts, format 1"));
    assert!(shell.ok(&format!("sum-counts {old} | show-state")).contains("counts, format 4"));
}

/// A shell with a format's stored runs, each of whose `uses` has printed what it once did.
fn with_checked_runs(format: u32) -> Shell {
    let shell = Shell::new();
    shell.ok(&format!("cp {FIXTURES}/format-{format}-runs/* ."));
    shell.ok("shopt -s nullglob; for it in *.{state,counts}.zst; do show-state --check $it; done");
    let uses = String::from_utf8(shell.read("uses")).unwrap();
    for (name, script) in uses.lines().flat_map(|it| it.split_once(' ')) {
        assert_prints(&shell, script, &format!("{name}.expected.zst"));
    }
    shell
}

#[test]
fn runs_of_format_4_print_what_they_printed() {
    with_checked_runs(4);
}

#[test]
fn runs_of_format_3_print_what_they_printed() {
    let sections = with_checked_runs(3).ok("show-state --json wide.state.zst");
    assert!(sections.contains("corpus.source.packed.ids"), "{sections}");
}

#[test]
fn runs_of_format_2_print_what_they_printed() {
    let shell = with_checked_runs(2);
    // These begin a new model, whose settings a later release may change.
    for script in [
        "bayalign -q --prior repeats.counts.zst other.txt",
        "sample --counts census.counts.zst shard-2.state.zst | decode -q --joint",
    ] {
        assert_eq!(shell.ok(script).lines().filter(|links| links.contains('-')).count(), 60);
    }
}

#[test]
fn a_sum_has_the_settings_of_the_later_format_in_any_order() {
    let shell = Shell::new();
    let model = |format: u32| format!("{FIXTURES}/format-{format}/joint.counts.zst");
    let settings = |formats: [u32; 2]| {
        let bytes = shell.output(&format!("sum-counts {}", formats.map(model).join(" "))).stdout;
        let start = memchr::memmem::find(&bytes, br#"{"quick":"#).unwrap();
        bytes[start..].split(|&byte| byte == 0).next().unwrap().to_vec()
    };
    for (older, later) in [(1, 2), (2, 3), (3, 4), (1, 4)] {
        let expected = settings([later, later]);
        assert!(expected != settings([older, older]), "{older} and {later}");
        assert!(settings([older, later]) == expected && settings([later, older]) == expected);
    }
}
