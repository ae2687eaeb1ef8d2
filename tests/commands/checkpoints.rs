//! Long runs that are killed, stopped, or let down by the disk.
#![cfg(unix)]

use std::{fs, io::Read, process::Child, thread::sleep, time::Duration};

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use crate::common::{MODELS, Shell};

const POLL: Duration = Duration::from_micros(100);

pub fn spawn(shell: &Shell, command: &str) -> Child {
    let mut command = shell.command(&format!("exec {command} 2> messages"));
    // Tests that are run under nohup or in the background would hand on ignored signals.
    #[cfg(unix)]
    #[allow(unsafe_code)]
    // SAFETY: `signal` may be called between fork and exec.
    unsafe {
        std::os::unix::process::CommandExt::pre_exec(&mut command, || {
            libc::signal(libc::SIGHUP, libc::SIG_DFL);
            libc::signal(libc::SIGINT, libc::SIG_DFL);
            Ok(())
        });
    }
    command.spawn().unwrap()
}

/// Waits until `happened`, and returns false if `child` ends first.
pub fn wait_for(child: &mut Child, happened: impl Fn() -> bool) -> bool {
    while !happened() {
        if child.try_wait().unwrap().is_some() {
            return false;
        }
        sleep(POLL);
    }
    true
}

pub fn leftovers(shell: &Shell) -> Vec<String> {
    let names = fs::read_dir(shell.path(""))
        .unwrap()
        .map(|it| it.unwrap().file_name().into_string().unwrap());
    names.filter(|name| name.ends_with(".partial") || name.ends_with(".lock")).collect()
}

/// Runs `command` until it succeeds, with SIGKILL soon after each run's first new checkpoint:
/// by turns at a random moment, and in the middle of a write. Returns the number of kills.
fn finish_despite_kills(shell: &Shell, command: &str) -> usize {
    let mut random = Pcg64Mcg::seed_from_u64(7);
    let saved = || fs::read(shell.path("saved")).ok();
    for kills in 0.. {
        let (before, mut child) =
            (saved(), spawn(shell, &format!("{command} --checkpoint saved --checkpoint-every 0")));
        if kills < 6 && wait_for(&mut child, || saved() != before) {
            if kills % 2 == 0 {
                wait_for(&mut child, || {
                    leftovers(shell).iter().any(|name| name.starts_with(".saved."))
                });
            } else {
                sleep(POLL * random.random_range(0..20));
            }
            child.kill().unwrap();
        }
        match child.wait().unwrap().code() {
            Some(0) => return kills,
            Some(_) => panic!("{command}: {}", String::from_utf8_lossy(&shell.read("messages"))),
            None => shell.ok("show-state --check saved"),
        };
    }
    unreachable!()
}

#[test]
fn every_model_resumes_to_the_bytes_of_an_unbroken_run() {
    let shell = Shell::with_corpus(150);
    for (model, before, stage) in MODELS {
        shell.ok(&format!("rm -f saved; tokid corpus.txt | {before} > input"));
        let command = format!("{stage} --model {model} --iterations 30 input");
        shell.ok(&format!("{command} -o unbroken"));
        assert!(finish_despite_kills(&shell, &format!("{command} -o resumed")) > 0, "{model}");
        assert!(shell.read("resumed") == shell.read("unbroken"), "{model}");
    }
}

#[test]
fn the_front_door_resumes_in_the_middle_of_a_sweep() {
    let shell = Shell::with_corpus(32_000);
    assert!(finish_despite_kills(&shell, "bayalign --threads 1 corpus.txt -o links") > 0);
    assert!(shell.read("links") == shell.ok("bayalign corpus.txt").as_bytes());
    assert_eq!(leftovers(&shell), [""; 0]);
}

#[test]
#[cfg(target_os = "linux")]
fn later_saves_do_not_write_the_corpus_again() {
    let shell = Shell::with_corpus(8000);
    shell.ok("tokid corpus.txt -o input");
    // A process's count of written bytes takes in those of its finished children.
    let written = |sweeps: u32| -> usize {
        let run =
            format!("sample input --iterations {sweeps} --checkpoint saved --checkpoint-every 0");
        let script = format!("rm -f saved; {run} --threads 2 -o /dev/null; grep wchar /proc/$$/io");
        shell.ok(&script).split_whitespace().nth(1).unwrap().parse().unwrap()
    };
    let each = (written(14) - written(4)) / 10;
    let [corpus, whole] = ["input", "saved"].map(|name| shell.read(name).len());
    // The blocks at the two ends of the corpus hold other things too.
    assert!(corpus > 300_000 && each < whole - corpus + (2 << 16), "{each} {whole} {corpus}");
    assert_eq!(shell.ok("decode < saved"), shell.ok("sample input --iterations 4 | decode"));
}

#[test]
fn a_copy_that_is_being_read_or_was_linked_to_is_never_changed() {
    let shell = Shell::with_corpus(300);
    shell.write("messages", "").ok("tokid corpus.txt -o input");
    let command =
        "sample --iterations 60000 --progress --checkpoint saved --checkpoint-every 0 input";
    let mut child = spawn(&shell, command);
    let mut wait_for_saves = || {
        let lines = || shell.read("messages").iter().filter(|&&byte| byte == b'\n').count();
        let before = lines();
        assert!(wait_for(&mut child, || lines() > before + 5));
    };
    wait_for_saves();
    let mut open = fs::File::open(shell.path("saved")).unwrap();
    let mut first = [0; 1000];
    open.read_exact(&mut first).unwrap();
    let modified = open.metadata().unwrap().modified().unwrap();
    wait_for_saves();
    shell.ok("until ln saved linked 2> /dev/null; do :; done; cp linked copy");
    wait_for_saves();
    child.kill().unwrap();
    child.wait().unwrap();
    assert_eq!(open.metadata().unwrap().modified().unwrap(), modified);
    let mut whole = first.to_vec();
    open.read_to_end(&mut whole).unwrap();
    shell
        .write("read", whole)
        .ok("cmp linked copy; for name in read copy saved; do show-state --check $name; done");
}

#[test]
fn a_checkpoint_of_something_else_is_refused_with_the_difference() {
    let shell = Shell::with_corpus(40);
    shell.ok(
        "bayalign corpus.txt --checkpoint saved --save-counts model; tokid corpus.txt -o input",
    );
    let saved = shell.read("saved");
    for (script, difference) in [
        ("bayalign corpus.txt --seed 5", "--seed was 1 and is now 5"),
        ("bayalign corpus.txt --keep-case", "--keep-case was false and is now true"),
        ("bayalign corpus.txt --prior model", "--prior was unset"),
        ("head -n 39 corpus.txt | bayalign", "another text (40 lines, against 39 now)"),
        ("sample input --iterations 3", "--iterations was unset and is now 3"),
        ("sample input --model bhmm", "--model was joint and is now bhmm"),
        ("init-ibm1 input | sample", "the stages before this one"),
    ] {
        shell.says(1, &format!("{script} --checkpoint saved"), &[difference, "delete it"]);
        assert!(shell.read("saved") == saved);
    }
    shell.says(2, "sample input --checkpoint input", &["the same file"]);
    shell.says(1, "cp input other; sample input --checkpoint other", &["no checkpoint"]);
    shell.write("new.lock", "precious").ok("sample input --checkpoint new");
    assert_eq!(shell.read("new.lock"), b"precious");
    shell.says(1, "sample input --checkpoint corpus.txt", &["not a state"]);
}

#[test]
fn a_failed_write_names_its_cause_and_leaves_the_old_file_whole() {
    let shell = Shell::with_corpus(3000);
    shell.write("old", "precious").ok("tokid corpus.txt -o input");
    // Past the limit on file size, a write fails as it does on a full disk.
    for script in [
        "sample input -o old",
        "bayalign corpus.txt -o old",
        "sum-counts input -o old",
        "sample input --checkpoint new",
    ] {
        shell.says(1, &format!("ulimit -f 20; {script}"), &["cannot write", "File too large"]);
    }
    if cfg!(target_os = "linux") {
        shell.says(1, "bayalign corpus.txt > /dev/full", &["standard output", "No space left"]);
        shell.says(1, "tokid corpus.txt -o /dev/full", &["/dev/full", "No space left"]);
    }
    shell.says(1, "sample input -o absent/new", &["absent/new", "No such file"]);
    shell.says(1, "sample input --checkpoint absent/new", &["absent/new", "No such file"]);
    shell.says(1, "head -c 9000 input | sample -o old", &["cut short"]);
    shell.says(1, "head -c 9000 input | TMPDIR=absent sample -o old", &["TMPDIR"]);
    assert_eq!(shell.read("old"), b"precious");
    assert!(!shell.path("new").exists() && leftovers(&shell).is_empty());
}

#[test]
fn heap_memory_does_not_grow_with_the_number_of_pairs() {
    // The tokens alone take 48 MB, and so do their links and the output together.
    let shell = Shell::with_corpus(2000);
    shell.ok("for _ in $(seq 400); do cat corpus.txt; done > large.txt");
    let lines = shell.ok("ulimit -d 40000; bayalign -q --threads 2 large.txt | wc -l");
    assert_eq!(lines.trim(), "800000");
}
