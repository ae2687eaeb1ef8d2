//! Fails each call to the file system in turn, through the seam in `store::disk`.

use std::fs;

use super::{USES, with_inputs};
use crate::{checkpoints::leftovers, common::Shell};

const CALLS: [&str; 8] = ["open", "chmod", "write", "truncate", "sync", "close", "link", "rename"];
const CRASHED: i32 = 99;

/// Runs `command` once for every call that it makes, with that call failing or fatal. Each of
/// `outputs` must then be the old file or the new one. `afterwards` checks whatever else must hold.
fn fail_each_call(shell: &Shell, command: &str, outputs: &[&str], afterwards: impl Fn(&str)) {
    shell.exits(0, command);
    let new = Vec::from_iter(outputs.iter().map(|name| shell.read(name)));
    let mut failures = 0;
    for (call, error) in CALLS.into_iter().flat_map(|call| [(call, "5"), (call, "crash")]) {
        for nth in 1.. {
            outputs.iter().for_each(|name| _ = shell.write(name, "old"));
            let _ = fs::remove_file(shell.path("saved"));
            let script = format!("export BAYALIGN_TEST_FAULT={call}:{nth}:{error}; {command}");
            let outcome = shell.output(&script);
            let said = String::from_utf8_lossy(&outcome.stderr);
            let context = format!("`{script}` said: {said}");
            for (name, new) in outputs.iter().zip(&new) {
                let now = shell.read(name);
                assert!(
                    now == *new || now == b"old" && !outcome.status.success(),
                    "{name}: {context}"
                );
            }
            match outcome.status.code() {
                Some(CRASHED) => {}
                Some(0) => assert_eq!(leftovers(shell), [""; 0], "{context}"),
                Some(1) => {
                    assert!(
                        said.contains("cannot ") && said.contains("Input/output error"),
                        "{context}"
                    );
                    assert_eq!(leftovers(shell), [""; 0], "{context}");
                    failures += 1;
                }
                _ => panic!("{context}"),
            }
            if !said.contains("injected fault") {
                break;
            }
            afterwards(&context);
            leftovers(shell).iter().for_each(|name| fs::remove_file(shell.path(name)).unwrap());
        }
    }
    assert!(failures >= 6, "`{command}` writes past the seam");
}

#[test]
fn every_command_leaves_the_old_file_or_the_new_one() {
    let shell = with_inputs();
    for line in USES {
        fail_each_call(&shell, &format!("{line} -o out"), &["out"], |_| {});
    }
}

#[test]
fn so_do_compressed_outputs_second_outputs_and_temporary_files() {
    let shell = with_inputs();
    for name in ["out.gz", "out.xz", "out.bz2", "out.zst"] {
        fail_each_call(&shell, &format!("decode state -o {name}"), &[name], |_| {});
    }
    let command = "bayalign corpus.txt -o out --save-counts model";
    fail_each_call(&shell, command, &["out", "model"], |_| {});
    // Its tokens are too many for the heap.
    let sentence = "a b c d e f g h i j ".repeat(10);
    shell.write("large", format!("{sentence}||| {sentence}\n").repeat(3000));
    fail_each_call(&shell, "tokid -q large -o out.zst", &["out.zst"], |_| {});
    let command = "tokid corpus.txt --shards 2 --into .";
    fail_each_call(&shell, command, &["1.state", "2.state"], |_| {});
    fail_each_call(&shell, "decode <(cat state 2> /dev/null) -o out", &["out"], |_| {});
    let command =
        "sample --model bhmm --iterations 2 --burn-in 0 --lag 1 --write-samples . state -o out";
    fail_each_call(&shell, command, &["out", "1.links", "2.links"], |_| {});
}

#[test]
fn a_checkpoint_is_whole_and_resumes_wherever_a_save_fails() {
    let shell = with_inputs();
    let command = "sample state --iterations 4 --checkpoint saved --checkpoint-every 0 -o out";
    shell.ok("sample state --iterations 4 -o unbroken");
    fail_each_call(&shell, command, &["out"], |context| {
        // Resuming verifies every byte.
        let resumed = shell.output(command).status.success();
        assert!(resumed && shell.read("out") == shell.read("unbroken"), "{context}");
    });
}

#[test]
fn a_file_system_may_lack_sync_modes_and_hard_links() {
    let shell = with_inputs();
    let command = "bayalign corpus.txt --checkpoint saved --checkpoint-every 0 -o out";
    let links = shell.ok("bayalign corpus.txt");
    for (call, error) in [
        ("sync", libc::EINVAL),
        ("sync", libc::ENOSYS),
        ("sync", libc::ENOTSUP),
        ("chmod", libc::EPERM),
        ("chmod", libc::EOPNOTSUPP),
        ("link", libc::EPERM),
    ] {
        shell.write("out", "old");
        let (_, said) = shell
            .exits(0, &format!("rm -f saved; BAYALIGN_TEST_FAULT={call}:all:{error} {command}"));
        assert!(!said.is_empty() && said.lines().all(|line| line == "injected fault"), "{said}");
        assert!(shell.read("out") == links.as_bytes());
    }
}
