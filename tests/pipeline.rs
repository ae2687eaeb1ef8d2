mod common;

use common::Shell;

#[test]
fn tokid_gives_the_same_state_at_any_thread_count() {
    let shell = Shell::with_corpus(3000);
    shell.ok("tokid --threads 1 corpus.txt -o one; tokid --threads 5 < corpus.txt > five");
    assert!(shell.read("one") == shell.read("five"));
}
