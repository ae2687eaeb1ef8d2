//! Commands that are told to stop, or whose mapped files change under them.
#![cfg(unix)]

use std::{
    io::{BufRead, BufReader, Write},
    os::unix::process::ExitStatusExt,
    process::{Child, Stdio},
};

use crate::{
    checkpoints::{leftovers, spawn, wait_for},
    common::Shell,
};

const STOPPED: i32 = 75;
const LONG_RUN: &str = "sample --iterations 60000 --progress --checkpoint saved input -o output";

fn messages(shell: &Shell) -> String {
    String::from_utf8(shell.read("messages")).unwrap()
}

fn signal(shell: &Shell, child: &Child, name: &str) {
    shell.ok(&format!("kill -{name} {}", child.id()));
}

#[test]
fn a_signal_saves_and_a_second_run_is_refused_meanwhile() {
    let shell = Shell::with_corpus(300);
    shell.ok("tokid corpus.txt -o input");
    let mut done = 0;
    for name in ["INT", "TERM", "HUP", "USR1", "USR2", "XCPU"] {
        shell.write("messages", "");
        let mut child = spawn(&shell, LONG_RUN);
        assert!(wait_for(&mut child, || !messages(&shell).is_empty()));
        shell.says(1, LONG_RUN, &["saved is in use by another run"]);
        signal(&shell, &child, name);
        assert_eq!(child.wait().unwrap().code(), Some(STOPPED), "{name}");
        let messages = messages(&shell);
        assert!(messages.starts_with(&format!("joint: {}/", done + 1)), "{messages}");
        assert!(messages.contains("stopped by a signal; saved"), "{messages}");
        done += messages.lines().count() - 1;
        assert!(!shell.path("output").exists() && leftovers(&shell).is_empty());
    }
    let unbroken = shell.ok(&format!("sample --iterations {done} input | decode"));
    assert_eq!(shell.ok("decode saved"), unbroken);
}

#[test]
fn a_run_under_nohup_outlives_a_hangup() {
    let shell = Shell::with_corpus(300);
    shell.write("messages", "").ok("tokid corpus.txt -o input");
    let mut child = spawn(&shell, &format!("nohup {LONG_RUN} < /dev/null > /dev/null"));
    assert!(wait_for(&mut child, || !messages(&shell).is_empty()));
    signal(&shell, &child, "HUP");
    let lines = messages(&shell).lines().count();
    assert!(wait_for(&mut child, || messages(&shell).lines().count() > lines + 10));
    signal(&shell, &child, "TERM");
    assert_eq!(child.wait().unwrap().code(), Some(STOPPED));
}

#[test]
fn a_stop_after_training_can_be_resumed_too() {
    let shell = Shell::with_corpus(300);
    // The command waits for a reader of the pipe, once it has saved its checkpoint and its model.
    shell.ok("mkfifo pipe");
    let mut child =
        spawn(&shell, "bayalign corpus.txt --checkpoint saved --save-counts model -o pipe");
    assert!(wait_for(&mut child, || shell.path("model").exists()));
    signal(&shell, &child, "USR1");
    assert_eq!(child.wait().unwrap().code(), Some(STOPPED));
    assert!(messages(&shell).contains("the same command resumes"));
}

#[test]
fn without_a_checkpoint_a_signal_kills_and_leaves_nothing_behind() {
    let shell = Shell::new();
    shell.write("old", "precious").ok("mkfifo pipe");
    for (name, number) in [("TERM", libc::SIGTERM), ("USR1", libc::SIGUSR1)] {
        let mut child = spawn(&shell, "symmetrise pipe -o old");
        // This returns once the command has opened its input.
        let mut pipe = std::fs::File::create(shell.path("pipe")).unwrap();
        pipe.write_all(b"0-0\t0-0\n").unwrap();
        assert!(wait_for(&mut child, || !leftovers(&shell).is_empty()));
        signal(&shell, &child, name);
        assert_eq!(child.wait().unwrap().signal(), Some(number));
        assert!(shell.read("old") == b"precious" && leftovers(&shell).is_empty());
    }
}

/// Asks a server of `model` for one line, runs `script`, and asks again. Returns its exit status
/// and both answers.
fn serve_across(shell: &Shell, script: &str) -> (Option<i32>, [String; 2]) {
    let mut command = shell.command("cp original model; exec bayalign --counts model 2> messages");
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut answers = BufReader::new(child.stdout.take().unwrap());
    let line = shell.ok("head -n 1 corpus.txt");
    let answers = ["", script].map(|script| {
        shell.ok(script);
        child.stdin.as_ref().unwrap().write_all(line.as_bytes()).unwrap();
        let mut answer = String::new();
        answers.read_line(&mut answer).unwrap();
        answer
    });
    (child.wait().unwrap().code(), answers)
}

#[test]
fn a_model_that_is_overwritten_while_it_serves_is_named() {
    let shell = Shell::with_corpus(2000);
    shell.ok("bayalign corpus.txt --save-counts original
        tail -n 300 corpus.txt | bayalign --save-counts smaller
        sum-counts original original -o doubled");
    for script in [
        ": > model",
        "truncate -s 5000 model",
        "cp smaller model",
        "cp doubled model",
        "dd if=/dev/zero of=model bs=4096 seek=1 count=20 conv=notrunc 2> /dev/null",
        "dd if=corpus.txt of=model conv=notrunc 2> /dev/null",
    ] {
        let (status, [first, second]) = serve_across(&shell, script);
        let said = messages(&shell);
        assert!(status == Some(1) && first.contains('-') && second.is_empty(), "{script}: {said}");
        assert!(said.contains("bayalign: model was cut short or overwritten"), "{script}: {said}");
    }
    for script in ["touch model", "rm model", "sum-counts smaller -o model", "cp original model"] {
        let (status, [first, second]) = serve_across(&shell, script);
        assert!(status == Some(0) && first == second, "{script}: {}", messages(&shell));
    }
}

#[test]
fn a_state_that_is_cut_short_during_training_is_named() {
    let shell = Shell::with_corpus(3000);
    shell.write("messages", "").ok("tokid corpus.txt -o input");
    let mut child = spawn(&shell, "sample --iterations 60000 --progress input -o output");
    assert!(wait_for(&mut child, || !messages(&shell).is_empty()));
    shell.ok(": > input");
    assert_eq!(child.wait().unwrap().code(), Some(1));
    assert!(messages(&shell).contains("sample: input was cut short or overwritten"));
    assert!(!shell.path("output").exists());
}
