//! Under any limit on memory, a command finishes with the usual bytes, or says that it needs more.
#![cfg(target_os = "linux")]

use crate::common::Shell;

/// One command for each family of models, and for each other kind of work.
const COMMANDS: [&str; 9] = [
    "bayalign --scores corpus.txt.zst",
    "bayalign --counts model corpus.txt",
    "init-ibm1 state",
    "train-em --model ibm4 --iterations 1 hmm",
    "sample --model hmmf --iterations 1 --samples 1 hmm",
    "sample --model bhmm --iterations 12 hmm",
    "sample --model py-hmm --iterations 1 hmm",
    "score-aer gold gold",
    "extract-terms corpus.txt",
];

fn prepared() -> Shell {
    let shell = Shell::with_corpus(6000);
    // Words that stand on one line each make the tables large.
    shell.ok(r#"awk '{ print "s" NR " x" NR, $0, "t" NR " y" NR }' corpus.txt > text; mv text corpus.txt
        bayalign corpus.txt --save-counts model -o links
        tokid corpus.txt -o state; init-ibm1 --iterations 1 state | train-em --model hmm --iterations 1 -o hmm"#);
    shell.write("corpus.txt.zst", zstd::encode_all(&*shell.read("corpus.txt"), 1).unwrap());
    shell
}

/// Runs each command under limits from `least` megabytes up, until it has finished twice.
fn sweep(least: usize, limited: impl Fn(usize, &str) -> String) {
    let shell = prepared();
    for command in COMMANDS.map(|command| format!("{command} --threads 2 -q -o out")) {
        shell.ok(&command);
        let expected = shell.read("out");
        let mut finished = 0;
        for megabytes in std::iter::successors(Some(least), |limit| Some(limit + 1 + limit / 10)) {
            let script =
                format!("rm -f out; export RUST_BACKTRACE=1; {}", limited(megabytes, &command));
            let output = shell.output(&script);
            let said = String::from_utf8_lossy(&output.stderr);
            if output.status.success() {
                assert!(shell.read("out") == expected && said.is_empty(), "{script}: {said}");
                finished += 1;
            } else {
                let says_why = said.contains("out of memory: the run needs more than");
                assert!(output.status.code() == Some(1) && says_why, "{script}: {output:?}");
                assert_eq!(shell.ok("ls -A | grep -c 'out' || true"), "0\n", "{script}");
            }
            assert!(megabytes < 1000, "{script}: {said}");
            if finished == 2 {
                break;
            }
        }
    }
}

#[test]
fn under_a_limit_on_data() {
    sweep(3, |megabytes, command| format!("ulimit -d {}; {command}", megabytes << 10));
}

#[test]
fn under_a_limit_on_address_space() {
    // Below the size of the program and its libraries, the system cannot even load it.
    let program = std::fs::metadata(env!("CARGO_BIN_EXE_bayalign")).unwrap().len() >> 20;
    sweep(program as usize + 6, |megabytes, command| {
        format!("ulimit -v {}; {command}", megabytes << 10)
    });
}

#[test]
fn under_the_users_own_cap() {
    // The system's limit shows that the cap is kept.
    sweep(20, |megabytes, command| {
        format!("ulimit -d {}; {command} --memory {megabytes}M", megabytes << 10)
    });
}

#[test]
fn spilling_is_announced_and_needs_a_folder_on_a_disk() {
    let shell = prepared();
    let command = "init-ibm1 --threads 2 --memory 20M state -o out";
    shell.says(0, command, &["20M that --memory allows", "temporary files"]);
    shell.says(1, &format!("TMPDIR=absent {command}"), &["out of memory", "TMPDIR"]);
    if shell.output("test \"$(stat -f -c %T /dev/shm)\" = tmpfs").status.success() {
        shell.says(0, &format!("TMPDIR=/dev/shm {command}"), &["those are in memory too"]);
    }
}

#[test]
fn a_run_that_is_short_of_address_space_blames_no_other_limit() {
    let shell = prepared();
    let program = std::fs::metadata(env!("CARGO_BIN_EXE_init-ibm1")).unwrap().len() >> 20;
    for megabytes in (program + 6..program + 60).step_by(2) {
        let script = format!("ulimit -v {}; init-ibm1 --threads 2 state -o out", megabytes << 10);
        let said = String::from_utf8(shell.output(&script).stderr).unwrap();
        assert!(said.lines().all(|line| line.contains("`ulimit -v`")), "{script}: {said}");
    }
}
