//! `score-aer`: its arithmetic, the gold formats and its warnings.

use std::collections::BTreeSet;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use crate::common::Shell;

/// Against [`LINKS`]: |A| = 5, |S| = 4, |P| = 6, |A ∩ S| = 2 and |A ∩ P| = 3.
const GOLD: &str = "0-0 1-2 2?1\n\n0-1 1-0 1?1\n";
const LINKS: &str = "0-0 2-1 1-1\n0-0\n1-0 1-0\n";
const REPORT: &str = "AER 44.44\nprecision 60.00\nrecall 50.00\nF1 54.55\n\
    lines 3\nlinks 5\nsure 4\npossible 6\nsure_hits 2\npossible_hits 3\n";

fn shell() -> Shell {
    let shell = Shell::new();
    shell.write("gold", GOLD).write("links", LINKS);
    shell
}

#[test]
fn every_form_of_one_gold_gives_one_report() {
    let shell = shell();
    let naacl = "0003 1 2\n0001 1 1 S\n0001 2 3 0.9\n0001 3 2 P 0.5\n\n0002 0 1 S\n\
        0003\t2\t1\tS\n0003 2 1 P\n0003 2 2 P\n";
    for (gold, options) in [
        (GOLD, ""),
        ("1-2 2p1 0-0 0p0\n\n1p1 0-1 1-0", ""),
        ("\u{feff}0-0 1-2 2?1 \r\n\r\n\"0-1 1-0 1?1\"\r\n", ""),
        ("0-0 1-2 2?1\r\r0-1 1-0 1?1\r", ""),
        ("1-1 2-3 3p2\n\n1-2 2-1 2p2\n", "--one-based"),
        ("0-0 2-1 1?2\n\n1-0 0-1 1?1\n", "--swap"),
        ("1-1 3-2 2?3\n\n2-1 1-2 2?2\n", "--swap --one-based"),
        ("a b c\tx y z\t1-2 0-0 2?1\n1999\t1999\t\na b\tx y\t0-1 1-0 1?1\tchecked\n", ""),
        ("7\ta b c\tx y z\t1-2 0-0 2?1\n8\ta\t1\t\n9\ta b\tx y\t0-1 1-0 1?1\n", "--head"),
        ("1\t0-0 1-2 2?1\n  \n2\t0-1 1-0 1?1\n", ""),
        ("     0\t0-0 1-2 2?1\n     1\t\n     2\t0-1 1-0 1?1\n", ""),
        ("0-0:1 1-2:0.9 2?1:0.5\n\n0-1:1.0 1-0 1?1\n", ""),
        (naacl, ""),
        (naacl, "--one-based"),
    ] {
        shell.write("form", gold);
        assert_eq!(shell.ok(&format!("score-aer {options} form links")), REPORT, "{gold:?}");
    }
    for saved in ["gzip", "iconv -t UTF-16", "iconv -t UTF-16LE", "iconv -t UTF-16BE | gzip"] {
        let script = format!("cat links | {saved} | score-aer <(cat gold | {saved})");
        assert_eq!(shell.ok(&script), REPORT, "{saved}");
    }
    assert_eq!(shell.ok("sed 's/$/ ||| -12.5/' links | score-aer gold"), REPORT);
    assert_eq!(shell.ok("sed 's/$/\\t0.7500/' links | score-aer gold"), REPORT);
}

#[test]
fn counts_are_those_of_plain_sets_over_many_batches() {
    let mut random = Pcg64Mcg::seed_from_u64(3);
    let (mut gold, mut links, mut expected) = (String::new(), String::new(), [0; 5]);
    for _ in 0..20_000 {
        let start = [0, 8, 60, 98, 251, 9000][random.random_range(0..6)];
        let mut draw = |mark: char, out: &mut String| {
            let count = random.random_range(0..8);
            let mut position = || start + random.random_range(0..5);
            let drawn: Vec<[u32; 2]> = (0..count).map(|_| [position(), position()]).collect();
            out.extend(drawn.iter().map(|[i, j]| format!("{i}{mark}{j} ")));
            BTreeSet::from_iter(drawn)
        };
        let (a, s) = (draw('-', &mut links), draw('-', &mut gold));
        let p = &s | &draw('?', &mut gold);
        let sizes = [a.len(), s.len(), p.len(), (&a & &s).len(), (&a & &p).len()];
        expected.iter_mut().zip(sizes).for_each(|(sum, size)| *sum += size);
        gold.push('\n');
        links.push('\n');
    }
    let shell = Shell::new();
    shell.write("gold", gold).write("links", links);
    let report: serde_json::Value = shell.ok("score-aer --json gold links").parse().unwrap();
    let names = ["links", "sure", "possible", "sure_hits", "possible_hits"];
    assert_eq!(names.map(|name| report[name].as_u64().unwrap() as usize), expected);
    let [a, s, _, sure_hits, possible_hits] = expected.map(|count| count as f64);
    let aer = 100.0 * (1.0 - (sure_hits + possible_hits) / (a + s));
    assert!((report["aer"].as_f64().unwrap() - aer).abs() < 1e-9);
}

#[test]
fn unequal_lengths_are_an_error_unless_the_gold_is_the_head() {
    let shell = shell();
    let longer = "(cat links; seq 100000 | sed 's/.*/0-0/')";
    assert_eq!(shell.ok(&format!("{longer} | score-aer --head gold")), REPORT);
    let lengths = ["gold has 3 lines", "<stdin> has 100003 lines", "--head"];
    shell.says(1, &format!("{longer} | score-aer gold"), &lengths);
    shell.says(1, "head -n 2 links | score-aer gold", &["has 2 lines", "--head"]);
    shell.says(1, "head -n 2 links | score-aer --head gold", &["has 2 lines"]);
    let blank = format!("echo >> gold; {longer} | score-aer --head gold");
    assert!(shell.ok(&blank).contains("lines 3"), "{}", shell.ok(&blank));
}

#[test]
fn a_misjudged_convention_is_named() {
    let shell = Shell::new();
    let gold = |base: usize, swap: bool| {
        let links = [[0, 1], [1, 2], [2, 0], [3, 3], [4, 4], [5, 5], [6, 6]].map(|[i, j]| {
            let [i, j] = if swap { [j, i] } else { [i, j] };
            format!("{}-{}", i + base, j + base)
        });
        (links.join(" ") + "\n").repeat(5)
    };
    shell.write("links", gold(0, false));
    for (base, swap) in [(0, false), (1, false), (0, true), (1, true)] {
        shell.write("gold", gold(base, swap));
        let (_, said) = shell.exits(0, "score-aer gold links");
        let options = [("--one-based", base == 1), ("--swap", swap)];
        assert!(options.iter().all(|&(option, due)| said.contains(option) == due), "{said}");
        let due = Vec::from_iter(options.iter().filter(|it| it.1).map(|it| it.0)).join(" ");
        assert!(shell.ok(&format!("score-aer {due} gold links")).starts_with("AER 0.00\n"));
    }
    shell.says(0, "score-aer --swap links links", &["leave out --swap"]);
    shell.says(1, "score-aer --one-based links links", &["links:1: position 0"]);
}

#[test]
fn links_for_other_lines_are_named() {
    let shell = Shell::with_corpus(400);
    shell.ok("bayalign corpus.txt -o links; sed -i '301,$d' gold; score-aer --head gold links");
    for (edit, line, shift) in
        [("1d", 1, "1 later"), ("200,202d", 200, "3 later"), ("100p", 101, "1 earlier")]
    {
        let (_, said) = shell.exits(0, &format!("sed {edit} links | score-aer --head gold"));
        let named = said.split("about line ").nth(1).and_then(|it| it.split(',').next());
        assert!(named.unwrap().parse::<u32>().unwrap().abs_diff(line) <= 4, "{edit}: {said}");
        assert!(said.contains(shift) && said.lines().count() == 1, "{edit}: {said}");
    }
    shell.ok("yes '0-0 1-1 2-2 3-3' | head -n 300 > diagonal || true; score-aer gold diagonal");
    let selection = "nl gold | sed -n '1,2p; 9p' | score-aer --head - links";
    shell.says(0, selection, &["<stdin>:3: number 9 follows 2"]);
}

#[test]
fn bad_and_empty_files_are_explained() {
    let shell = shell();
    let nothing = shell.says(0, "score-aer /dev/null /dev/null", &["holds no links"]);
    assert!(nothing.starts_with("AER 0.00\nprecision 0.00\nrecall 0.00\nF1 0.00\n"));
    assert!(shell.ok("printf '\\n\\n\\n' | score-aer gold").starts_with("AER 100.00\n"));
    shell.says(1, "paste links links | score-aer gold", &["<stdin>:1: two columns", "symmetrise"]);
    for (gold, message) in [
        (
            "source\ttarget\tlinks\na\tb\t0-0\n",
            "bad:1: `links` is not a link such as 3-4; if this is a header",
        ),
        ("Title\t\t\na\tb\t0-0\n", "bad:1: `Title` is not a link"),
        ("a\tb\t0-0\na\tb\t0-0 1:1\n", "bad:2: `1:1` is not a link"),
        ("1 1 1 S\n1 2 two\n", "bad:2: expected `sentence source target"),
        ("0 1 1 S\n", "bad:1: sentence 0"),
        ("4000000000 1 1\n", "bad has 4000000000 sentence pairs"),
    ] {
        shell.write("bad", gold).says(1, "score-aer bad links", &[message]);
    }
    shell.write("bad", "1 1 1 S\n4000000000 1 1 S\n");
    shell.says(1, "ulimit -t 5 -v 4000000; score-aer --threads 2 bad bad", &["bad:2: ", "no line"]);
}
