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
    assert_one_machines_links(&Shell::with_corpus(3), "CORPUS=corpus.txt SHARDS=5", "--quiet");
}

#[test]
fn counts_are_added_as_a_tree() {
    let shell = Shell::with_corpus(200);
    let variables = "CORPUS=corpus.txt SHARDS=7 FAN_IN=2 WORK=work";
    let plan = shell.ok(&format!("{MAKE} {variables} --dry-run"));
    let sums = Vec::from_iter(plan.lines().filter(|line| line.contains("sum-counts ")));
    assert!(sums.len() > 7 && sums.iter().all(|line| line.split(' ').count() <= 5), "{plan}");
    assert!(!shell.path("work").exists());
    assert_one_machines_links(&shell, variables, "");
    shell.ok(&format!("{MAKE} {variables} LINKS=sharded.links --question"));
}

#[test]
fn no_command_grows_with_the_number_of_shards() {
    let (shell, folder) = (Shell::new(), "w".repeat(100));
    shell.ok(&format!("mkdir {folder}; cd {folder}; touch {{1..1500}}"));
    let variables = format!("CORPUS='$(wildcard {folder}/*)' WORK={folder}.work SWEEPS=1");
    let longest = shell.ok(&format!("{MAKE} {variables} --dry-run | wc -L"));
    assert!(longest.trim().parse::<u32>().unwrap() < 4000, "{longest}");
}

#[test]
fn any_file_that_bayalign_reads_is_cut_into_shards() {
    let shell = Shell::with_corpus(90);
    shell.ok(r#"
        gzip -k corpus.txt; xz -k corpus.txt; iconv -t UTF-16 corpus.txt > wide.txt
        (echo id,en,xx; sed -E 's/^(.*) \|\|\| (.*)/7,"\1\n!",\2/' corpus.txt) > table.csv
        sed '2~3s/ ||| /\t/; 1,3s/\t/ ||| /' corpus.txt > mixed.txt
        (echo '<tmx><body>'; sed -E 's,^(.*) \|\|\| (.*),<tu><tuv xml:lang="en"><seg>\1!</seg></tuv><tuv xml:lang="xx"><seg>\2</seg></tuv></tu>,' corpus.txt
            echo '</body></tmx>') | zstd > memory.tmx.zst"#);
    for (file, options) in [
        ("corpus.txt.gz", ""),
        ("corpus.txt.xz", ""),
        ("wide.txt", ""),
        ("table.csv", "--columns en,xx"),
        ("mixed.txt", "--quiet"),
        ("memory.tmx.zst", "--raw"),
    ] {
        shell.ok(&format!(
            "{MAKE} CORPUS={file} SHARDS=3 TOKID_FLAGS='{options}' LINKS={file}.links
            bayalign {options} {file} | cmp - {file}.links"
        ));
    }
    let bad_line = format!("sed -i '80s/.*//' corpus.txt; {MAKE} CORPUS=corpus.txt WORK=bad");
    shell.says(0, &bad_line, &["corpus.txt:80: "]);
    shell.says(2, "tokid --shards 2 --into parts < <(cat corpus.txt)", &["read twice"]);
}

/// Stands in for srun at a site that exports nothing. It first gives a job each of the fates in
/// the file of the job's name.
const SRUN: &str = r#"#!/bin/bash
while [[ $1 == -* ]]; do [[ $1 != --job-name=* ]] || name=${1#*=}; shift; done
echo "$name" >> jobs.log
fate=$(sed -n "$(grep -cx "$name" jobs.log)p" "${name//\//-}" 2> /dev/null)
[[ -z $fate ]] || exit "$fate"
exec env -i "$@"
"#;

#[test]
fn lost_jobs_are_tried_again_but_failed_commands_are_not() {
    let shell = Shell::with_corpus(60);
    shell.ok("mkdir bin");
    shell.write("bin/srun", SRUN).ok("chmod +x bin/srun");
    let make = format!("PATH=$PWD/bin:$PATH {MAKE} CORPUS=corpus.txt SHARDS=2 ENGINE=slurm");
    // Pre-emption, a failed node, and an error of srun's own.
    shell.write("sweep-1-2.state", "143\n").write("sweep-2.counts", "0\n1\n");
    shell.says(0, &format!("BAYALIGN_SIMD=portable {make}"), &["retry 2 of 10"]);
    shell.ok("BAYALIGN_SIMD=portable bayalign corpus.txt | cmp - corpus.links");

    shell.ok("rm jobs.log");
    shell.says(2, &format!("{make} LINKS=a RETRIES=1"), &["sweep-2.counts", "allows no more"]);
    assert_eq!(shell.ok("grep -c sweep-2.counts jobs.log; rm jobs.log"), "2\n");
    shell.says(2, &format!("echo >> corpus.txt; {make} LINKS=b TOKID_FLAGS=--strict"), &["blank"]);
    shell.says(0, &format!("BAYALIGN_SIMD=nonsense {make} LINKS=c -j 1"), &["BAYALIGN_SIMD"]);
    assert_eq!(shell.ok("head -n 2 jobs.log"), "sweep-0/done\n".repeat(2));
}

#[test]
fn the_encoder_is_fetched_once_and_then_run_on_each_shard() {
    let shell = Shell::with_corpus(60);
    let copies = "#!/bin/bash\necho \"$*\" >> encoder.log
        [[ $* == *--download-only ]] || cp \"${@: -3:1}\" \"${!#}\"";
    shell.ok("mkdir bin");
    shell
        .write("bin/embed-words", copies)
        .ok("chmod +x bin/embed-words; cp bin/{,bayalign-}embed-words");
    let make = format!("PATH=$PWD/bin:$PATH {MAKE} CORPUS=corpus.txt SHARDS=2 WORK=w");
    let pretrained = format!("{make} PRETRAINED=some/name PRETRAINED_LAYER=3");
    shell.ok(&format!("{pretrained}; {pretrained} -q; bayalign corpus.txt | cmp - corpus.links"));
    let flags = "--pretrained=some/name --pretrained-layer=3";
    let job = |n| {
        format!(
            "{flags} --checkpoint w/read/{n}.state.checkpoint w/read/{n}.state -o w/sweep-0/{n}.state\n"
        )
    };
    let expected = format!("{flags} --download-only\n{}{}", job(1), job(2));
    assert_eq!(shell.ok("head -n 1 encoder.log; tail -n +2 encoder.log | sort"), expected);
    shell.says(2, &make, &["was begun with"]);
}

#[test]
fn every_pipeline_refuses_an_old_make() {
    let shell = Shell::new();
    for pipeline in shell.ok("ls \"$PROJECT\"/pipelines/*.mk").lines() {
        shell.says(2, &format!("make -f '{pipeline}' MAKE_VERSION=3.81"), &["4.2 or later"]);
    }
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
    let real = shell.ok("mkdir bin; command -v bayalign-sample");
    let dies_once = format!(
        "#!/bin/bash\necho \"${{!#}}\" >> sweeps.log
        [[ ${{!#}} == */sweep-3/2.state ]] && mkdir killed 2> /dev/null && kill -KILL $$
        exec '{}' \"$@\"",
        real.trim()
    );
    shell.write("bin/bayalign-sample", dies_once).ok("chmod +x bin/bayalign-sample");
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
    shell.ok(&format!("{MAKE} CORPUS=corpus.txt SHARDS=2"));
    for (variables, cause) in [
        ("", "CORPUS=FILE"),
        ("CORPUS=missing.txt", "missing.txt"),
        ("CORPUS=corpus.txt SHARDS=3", "was begun with CORPUS=corpus.txt SHARDS=2"),
        ("CORPUS=corpus.txt SHARDS=0", "numbers from 1 up"),
        ("CORPUS=corpus.txt ENGINE=pbs", "`local` or `slurm`"),
        ("CORPUS=corpus.txt FAN_IN=1", "FAN_IN is a number from 2 up"),
        ("CORPUS=corpus.txt RETRIES=x", "RETRIES from 0 up"),
    ] {
        shell.says(2, &format!("{MAKE} {variables}"), &[cause]);
    }
}
