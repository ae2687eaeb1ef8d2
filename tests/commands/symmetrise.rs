//! `symmetrise`, against plain versions of both tools' algorithms.

use std::{
    collections::BTreeSet,
    io::{BufRead, BufReader, Write},
    process::Stdio,
};

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use crate::common::Shell;

type Link = (i32, i32);
type Links = BTreeSet<Link>;

/// Steps `(source, target)` to a neighbour, in symal's order.
const STEPS: [Link; 8] = [(0, -1), (-1, 0), (0, 1), (1, 0), (-1, -1), (1, -1), (-1, 1), (1, 1)];

fn free_tokens(accepted: &Links, (i, j): Link) -> usize {
    usize::from(accepted.iter().all(|it| it.0 != i))
        + usize::from(accepted.iter().all(|it| it.1 != j))
}

fn reference(forward: &Links, reverse: &Links, method: &str, like: &str) -> Links {
    let (mut accepted, union) = (forward & reverse, forward | reverse);
    match method {
        "intersect" => return accepted,
        "union" => return union,
        "srctotgt" => return reverse.clone(),
        "tgttosrc" => return forward.clone(),
        _ => {}
    }
    let symal = like == "symal" || !method.contains("diag");
    let steps = &STEPS[..if method.contains("diag") { 8 } else { 4 }];
    let ordered = |links: &Links| {
        let mut links = Vec::from_iter(links.iter().copied());
        links.sort_by_key(|&(i, j)| if symal { (j, i) } else { (i, j) });
        links
    };
    loop {
        let before = accepted.len();
        for link in ordered(&union) {
            let near = steps.iter().map(|step| (link.0 + step.0, link.1 + step.1));
            if symal && accepted.contains(&link) {
                for near in near {
                    if union.contains(&near) && free_tokens(&accepted, near) > 0 {
                        accepted.insert(near);
                    }
                }
            } else if !symal
                && free_tokens(&accepted, link) > 0
                && near.clone().any(|near| accepted.contains(&near))
            {
                accepted.insert(link);
            }
        }
        if accepted.len() == before {
            break;
        }
    }
    if method.contains("final") {
        for link in [ordered(forward), ordered(reverse)].concat() {
            if free_tokens(&accepted, link) > usize::from(method.ends_with("and")) {
                accepted.insert(link);
            }
        }
    }
    accepted
}

fn text<'a>(links: impl IntoIterator<Item = &'a Link>) -> String {
    Vec::from_iter(links.into_iter().map(|(i, j)| format!("{i}-{j}"))).join(" ")
}

/// Links in a small window, somewhere that crosses a change in digits or in the grid's width.
fn random_pair(random: &mut Pcg64Mcg) -> [Vec<Link>; 2] {
    let [i, j] = [(); 2].map(|()| [0, 0, 0, 7, 27, 58, 96, 250, 9000][random.random_range(0..9)]);
    let size = random.random_range(1..8);
    [(); 2].map(|()| {
        let count = random.random_range(0..2 * size);
        let link = |_| (i + random.random_range(0..size), j + random.random_range(0..size));
        (0..count).map(link).collect()
    })
}

#[test]
fn every_method_matches_its_reference_on_unsorted_and_repeated_links() {
    let (shell, mut random) = (Shell::new(), Pcg64Mcg::seed_from_u64(5));
    let pairs: Vec<_> = (0..3000).map(|_| random_pair(&mut random)).collect();
    let lines = pairs.iter().map(|[forward, reverse]| text(forward) + "\t" + &text(reverse) + "\n");
    shell.write("both", lines.collect::<String>());
    let methods = "intersect union grow grow-final grow-final-and grow-diag grow-diag-final \
        grow-diag-final-and srctotgt tgttosrc";
    for method in methods.split(' ') {
        for like in ["atools", "symal"] {
            let output = shell.ok(&format!("symmetrise --method {method} --like {like} both"));
            assert_eq!(output.lines().count(), pairs.len());
            for (line, pair) in output.lines().zip(&pairs) {
                let [forward, reverse] = pair.clone().map(Links::from_iter);
                let expected = text(&reference(&forward, &reverse, method, like));
                assert_eq!(line, expected, "{method} like {like} of {pair:?}");
            }
        }
    }
    shell.ok("for _ in {1..20}; do cat both; done > long
        for _ in {1..20}; do symmetrise both; done > expected
        symmetrise --threads 1 long | cmp - expected
        cat long | symmetrise --threads 5 | cmp - expected
        symmetrise <(cut -f1 long) <(cut -f2 long | gzip -1) | cmp - expected");
}

#[test]
fn atools_is_the_default_and_symal_can_differ() {
    let shell = Shell::new();
    shell.write("both", "0-0 1-1\t0-1 1-1\n");
    assert_eq!(shell.ok("symmetrise both"), "0-0 1-1\n");
    assert_eq!(shell.ok("symmetrise --like symal both"), "0-0 0-1 1-1\n");
}

#[test]
fn scores_sentences_and_blank_lines_are_understood() {
    let shell = Shell::new();
    shell
        .write("both", "0-0 1-1\t1-1\t0.9312\n\n\t\t0.0000\n 0-0  9999-9999 \t\r\n0-0\t0-0\t1e-05");
    assert_eq!(shell.ok("symmetrise -m union both"), "0-0 1-1\n\n\n0-0 9999-9999\n0-0\n");
    shell.write("forward", "0-0 ||| -3.5\n ||| -inf\n1-2 b ||| 3 ||| 1-0 ||| -7e-3\n");
    shell.write("reverse", "0-1\t0.5\n\na {##} b c {##} 0-1 \n");
    assert_eq!(shell.ok("symmetrise -m union forward reverse"), "0-0 0-1\n\n0-1 1-0\n");
    assert_eq!(shell.ok("symmetrise < /dev/null"), "");
}

#[test]
fn weights_and_row_numbers_are_skipped() {
    let shell = Shell::new();
    shell.write("both", "0-0:0.9 1-1:1\t1-0:2e-3\n\t0-0:.5\n\t\n");
    for input in ["cat both", "cat -n both"] {
        assert_eq!(shell.ok(&format!("{input} | symmetrise -m union")), "0-0 1-0 1-1\n0-0\n\n");
    }
    assert_eq!(shell.ok("symmetrise -m intersection both"), "\n\n\n");
    shell.says(1, "printf '0-0:high\\t\\n' | symmetrise", &["`0-0:high` is not a link"]);
}

#[test]
fn a_reverse_file_with_the_target_first_is_named() {
    let shell = Shell::with_corpus(300);
    shell.ok(r"tokid corpus.txt | sample | decode -o both; cut -f 1 both > forward
        cut -f 2 both | tee reverse | sed -E 's/([0-9]+)-([0-9]+)/\2-\1/g' > turned");
    let expected = shell.ok("symmetrise forward reverse");
    shell.says(0, "symmetrise forward turned", &["turned seems transposed", "pass --swap"]);
    shell.says(0, "paste forward turned | symmetrise", &["column 2 of <stdin> seems transposed"]);
    shell.says(0, "symmetrise --swap forward reverse", &["leave out --swap"]);
    assert_eq!(shell.ok("symmetrise --swap forward turned"), expected);
    assert_eq!(shell.ok("paste forward turned | symmetrise --swap"), expected);
}

/// The limit on CPU time is hundreds of times what these take, and a fraction of quadratic work.
#[test]
fn far_links_and_long_chains_cost_what_their_links_do() {
    let shell = Shell::new();
    let chain = text(&Vec::from_iter((0..10_000).map(|at| (at, at))));
    shell.write("far", "0-0 9999-9999\n".repeat(20_000));
    shell.write("chain", format!("{chain}\t9999-9999\n").repeat(20));
    let limited = |script| shell.ok(&format!("ulimit -t 20 -v 4000000; {script}"));
    limited("symmetrise --threads 2 far far | cmp - far");
    assert!(limited("score-aer --threads 2 far far").starts_with("AER 0.00\n"));
    limited("symmetrise --threads 2 -m grow-diag chain | cmp - <(cut -f 1 chain)");
    limited("symmetrise --threads 2 -m grow-diag --like symal chain | cmp - <(cut -f 1 chain)");
}

#[test]
fn each_line_is_answered_before_the_next_is_sent_and_an_error_ends_the_run() {
    let shell = Shell::new();
    let mut command = shell.command("exec symmetrise");
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
    let mut child = command.spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    let mut answers = BufReader::new(child.stdout.take().unwrap()).lines();
    for (line, answer) in [("\n", ""), ("0-0\t0-0\n", "0-0"), ("1-1\t\n", "1-1")] {
        input.write_all(line.as_bytes()).unwrap();
        assert_eq!(answers.next().unwrap().unwrap(), answer);
    }
    input.write_all(b"oops\n").unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(1));
}

#[test]
fn bad_input_is_named_with_its_line_and_cause() {
    let shell = Shell::new();
    shell.write("two", "0-0\n1-1\n").write("three", "0-0\n1-1\n\n");
    let longer = "three has 3 lines (the last is blank)";
    shell.says(1, "symmetrise two three -o out", &["two has 2 lines", longer]);
    shell.says(1, "symmetrise three two", &["two has 2 lines", longer]);
    assert!(!shell.path("out").exists());
    shell.says(1, "symmetrise two", &["two:1: one column", "only one --direction"]);
    shell.says(1, "paste two two | symmetrise - two", &["<stdin>:1: two columns"]);
    shell.says(2, "symmetrise - - < two", &["only one input"]);
    shell.says(1, "echo 'a ||| b' | tokid > state; symmetrise state", &["`decode`"]);
    for (line, cause) in [
        ("0-0 1-x\t0-0", "`1-x` is not a link"),
        ("0-0\t-1-2", "`-1-2` is not a link"),
        ("0-0\t0-10000", "past position 9999"),
        ("0-0\t99999999999999999999-0", "past position 9999"),
        ("0?0\t0-0", "only gold links"),
        ("the house ||| la casa", "looks like the corpus"),
        ("{\"line\":1}", "jsonl"),
        ("\x1b[2J", "`\\u{1b}[2J`"),
        (&"0-0 ".repeat(300_000), "over 1 MiB"),
    ] {
        shell.write("bad", format!("0-0\t0-0\n{line}\n"));
        assert_eq!(shell.says(1, "symmetrise bad", &["bad:2: ", cause]), "0-0\n");
    }
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    let script = "symmetrise < <(yes $'0-0\\t0-0' 2> /dev/null) | head -n 1";
    assert_eq!(Shell::new().ok(script), "0-0\n");
}
