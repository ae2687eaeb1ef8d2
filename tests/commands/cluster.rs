//! pipelines/cluster.mk under plain `make -j`. `.ci/cluster` runs it on Slurm.

use crate::common::Shell;

const MAKE: &str = "make --no-print-directory -f \"$PROJECT/pipelines/cluster.mk\" -j 3";

#[track_caller]
fn assert_one_machines_links(shell: &Shell, variables: &str, options: &str) {
    shell.ok(&format!("{MAKE} {variables} LINKS=sharded.links"));
    let whole = shell.ok(&format!("bayalign {options} corpus.txt"));
    assert!(shell.ok("cat sharded.links") == whole, "is SWEEPS what `bayalign --progress` shows?");
}

#[test]
fn shards_give_the_same_bytes_as_one_machine() {
    assert_one_machines_links(&Shell::with_corpus(600), "CORPUS=corpus.txt SHARDS=3", "");
}

/// The early sweeps of so large a corpus take only a share of its pairs.
#[test]
fn so_do_the_shards_of_a_large_corpus() {
    assert_one_machines_links(&Shell::with_corpus(40_000), "CORPUS=corpus.txt SHARDS=2", "");
}

#[test]
fn a_shard_may_be_empty() {
    assert_one_machines_links(&Shell::with_corpus(3), "CORPUS=corpus.txt SHARDS=5", "");
}

#[test]
fn several_files_are_the_shards_and_options_reach_the_filters() {
    let shell = Shell::new();
    shell.ok("cp \"$PROJECT/examples/corpus.txt\" .
        head -n 100 corpus.txt | gzip > b.gz; tail -n +101 corpus.txt > a.txt");
    let variables = "CORPUS='b.gz a.txt' SEED=7 TOKID_FLAGS=--keep-case \
        DECODE_FLAGS='--threshold 0.5 --scores'";
    assert_one_machines_links(&shell, variables, "--seed 7 --keep-case --threshold 0.5 --scores");
}

#[test]
fn a_killed_job_costs_only_that_shards_sweep() {
    let shell = Shell::with_corpus(300);
    let real = shell.ok("mkdir bin; command -v sample");
    let dies_once = format!(
        "#!/bin/bash\necho \"${{!#}}\" >> sweeps.log
        [[ ${{!#}} == */sweep-3/2.state ]] && mkdir killed 2> /dev/null && kill -KILL $$
        exec '{}' \"$@\"",
        real.trim()
    );
    shell.write("bin/sample", dies_once).ok("chmod +x bin/sample");
    let make = format!("PATH=$PWD/bin:$PATH {MAKE} -k CORPUS=corpus.txt SHARDS=3 WORK=work");

    shell.says(2, &make, &["work/sweep-3/2.state"]);
    assert!(!shell.path("corpus.links").exists());
    shell.ok(&make);
    assert_eq!(shell.ok("sort sweeps.log | uniq -d"), "work/sweep-3/2.state\n");
    shell.ok("bayalign corpus.txt | cmp - corpus.links");

    assert_eq!(shell.ok("find work -name '*.state' | wc -l"), "3\n", "old states are removed");
    shell.ok(&format!("{make} --question"));
}

#[test]
fn a_changed_corpus_is_aligned_afresh() {
    let shell = Shell::with_corpus(100);
    assert_one_machines_links(&shell, "CORPUS=corpus.txt SHARDS=2", "");
    shell.ok("sed -i 1,10d corpus.txt");
    assert_one_machines_links(&shell, "CORPUS=corpus.txt SHARDS=2", "");
}

#[test]
fn mistakes_are_refused_with_their_cause() {
    let shell = Shell::with_corpus(20);
    shell.ok(&format!("gzip -k corpus.txt; {MAKE} CORPUS=corpus.txt SHARDS=2"));
    for (variables, cause) in [
        ("", "CORPUS=FILE"),
        ("CORPUS=missing.txt", "missing.txt"),
        ("CORPUS=corpus.txt SHARDS=3", "was begun with CORPUS=corpus.txt SHARDS=2"),
        ("CORPUS=corpus.txt SHARDS=0", "numbers from 1 up"),
        ("CORPUS=corpus.txt ENGINE=pbs", "`local` or `slurm`"),
        ("CORPUS=corpus.txt.gz", "cannot be cut into shards"),
    ] {
        shell.says(2, &format!("{MAKE} {variables}"), &[cause]);
    }
}
