//! `lexicon`, against tables worked out from the text and its links.

use std::collections::{BTreeMap, BTreeSet};

use crate::common::Shell;

/// The lines of lex.f2e and lex.e2f, by the rules of Moses's step 4.
fn moses_tables(corpus: &str, links: &str) -> [BTreeSet<String>; 2] {
    let mut counts: BTreeMap<[&str; 2], f64> = BTreeMap::new();
    for (pair, links) in corpus.lines().zip(links.lines()) {
        let (source, target) = pair.split_once("|||").unwrap();
        let [f, e] = [source, target].map(|side| Vec::from_iter(side.split_whitespace()));
        let position = |text: &str| text.parse::<usize>().unwrap();
        let links = links.split_whitespace().map(|link| link.split_once('-').unwrap());
        let links: Vec<_> = links.map(|(i, j)| (position(i), position(j))).collect();
        let linked = links.iter().map(|&(i, j)| [f[i], e[j]]);
        let lone_f = (0..f.len()).filter(|&i| links.iter().all(|link| link.0 != i));
        let lone_e = (0..e.len()).filter(|&j| links.iter().all(|link| link.1 != j));
        let lone = lone_f.map(|i| [f[i], "NULL"]).chain(lone_e.map(|j| ["NULL", e[j]]));
        linked.chain(lone).for_each(|words| *counts.entry(words).or_default() += 1.0);
    }
    [0, 1].map(|given| {
        let total =
            |word| counts.iter().filter(|it| it.0[given] == word).map(|it| it.1).sum::<f64>();
        let line = |(words, count): (&[_; 2], &f64)| {
            format!("{} {} {:.7}", words[1 - given], words[given], count / total(words[given]))
        };
        counts.iter().map(line).collect()
    })
}

#[test]
fn moses_tables_are_those_of_the_final_links_with_case_kept() {
    let shell = Shell::with_corpus(150);
    shell.ok("sed -i '1~3s/^./\\U&/' corpus.txt; echo 'NULL b ||| zu NULL' >> corpus.txt");
    let corpus = String::from_utf8(shell.read("corpus.txt")).unwrap();
    for (training, decoding, options) in [
        ("sample", "decode --joint state", ""),
        ("sample", "decode state | symmetrise -m union", "--links links"),
        ("init-ibm1", "decode state | symmetrise", ""),
        ("init-ibm1 --direction reverse", "decode state", ""),
    ] {
        let links =
            shell.ok(&format!("tokid corpus.txt | {training} > state; {decoding} | tee links"));
        for (expected, way) in moses_tables(&corpus, &links).iter().zip(["", "--reverse"]) {
            let table = shell.ok(&format!("lexicon --format moses {way} {options} state"));
            let mut lines: Vec<_> = table.lines().collect();
            lines.sort_unstable();
            assert_eq!(lines, Vec::from_iter(expected), "{training}; {decoding}");
        }
    }
}

#[test]
fn each_format_has_its_columns() {
    let shell = Shell::new();
    shell.write(
        "text",
        "the house ||| la casa\nThe house ||| el hogar ya\n\nthe house ||| la casa\n",
    );
    shell.write("links", "0-0 1-1\n0-0 1-1\n\n1-1\n").ok("tokid -q text -o state");
    let table = |options: &str| shell.ok(&format!("lexicon --links links {options} state"));
    let best = "house\tcasa\t2\t0.666667\t1.000000\n";
    let rest = "house\thogar\t1\t0.333333\t1.000000\n\
        the\tla\t1\t0.333333\t0.500000\nthe\tel\t1\t0.333333\t1.000000\n";
    assert_eq!(table(""), format!("{best}{rest}"));
    assert_eq!(table("--min-count 2"), best);
    assert_eq!(table("--min-ratio 0.5"), table(""));
    assert_eq!(table("--min-ratio 0.6"), format!("{best}{}", rest.split_once('\n').unwrap().1));
    assert!(table("--reverse").starts_with("casa\thouse\t2\t1.000000\t0.666667\nla\tthe\t1\t0.5"));
    assert_eq!(
        table("--format marian --top 1"),
        "casa house 0.6666667\nla the 0.5000000\nel The 1.0000000\n"
    );
    assert_eq!(
        table("--format fast-align"),
        "house\tcasa\t-0.405465\nhouse\thogar\t-1.098612\nthe\tla\t0.000000\nThe\tel\t0.000000\n\
         <eps>\tla\t-0.693147\n<eps>\tya\t-0.693147\n"
    );
}

#[test]
fn a_counts_file_gives_the_true_dictionary_and_proper_distributions() {
    let shell = Shell::with_corpus(600);
    shell.ok("bayalign corpus.txt --save-counts counts -o links; tokid corpus.txt -o state");
    let frequent =
        |options| shell.ok(&format!("lexicon --top 1 {options} | sed -n 1,40p | cut -f 1,2"));
    assert_eq!(frequent("counts"), frequent("--links gold state"));
    for way in ["", "--reverse"] {
        let table = shell.ok(&format!("lexicon --format fast-align {way} < counts"));
        let mut sums: BTreeMap<&str, f64> = BTreeMap::new();
        for fields in table.lines().map(|line| Vec::from_iter(line.split('\t'))) {
            *sums.entry(fields[0]).or_default() += fields[2].parse::<f64>().unwrap().exp();
        }
        assert!(sums.contains_key("<eps>") && sums.values().all(|sum| (sum - 1.0).abs() < 1e-4));
    }
    shell.ok("lexicon counts > dictionary; bayalign --dictionary dictionary corpus.txt -o links");
    shell.says(2, "lexicon --links gold counts", &["pass a state"]);
    shell.says(1, "lexicon state", &["no links yet"]);
    shell.says(
        1,
        "head -n 5 gold | lexicon --links - state",
        &["has 5 lines but the corpus has 600"],
    );
    assert_eq!(shell.ok("tokid < /dev/null | sample | lexicon"), "");
}

#[test]
fn counts_of_a_sample_are_scaled_up_to_the_whole_corpus() {
    let shell = Shell::with_corpus(60_000);
    shell.ok("tokid corpus.txt | sample -o state; sum-counts state -o sampled");
    // A sweep past the schedule takes every pair.
    shell.ok("sample state | sum-counts -o whole");
    let frequent = |options| shell.ok(&format!("lexicon --top 1 {options} | sed -n 1,30p"));
    let rows = |table: &str| -> BTreeMap<String, f64> {
        let fields = table.lines().map(|line| Vec::from_iter(line.split('\t')));
        fields.map(|fields| (fields[..2].join(" "), fields[2].parse().unwrap())).collect()
    };
    let [estimated, counted] = ["sampled", "whole"].map(|it| rows(&frequent(it)));
    assert!(estimated.len() == 30 && estimated.keys().eq(counted.keys()));
    for (words, count) in counted {
        assert!((estimated[&words] / count - 1.0).abs() < 0.1, "{words}: {}", estimated[&words]);
    }
}

#[test]
fn repeats_raise_the_counts_of_a_counts_file_and_leave_its_probabilities() {
    let shell = Shell::with_corpus(300);
    let best = |text: &str| -> Vec<f64> {
        let script = format!("cat {text} | tokid | sample | sum-counts | lexicon | sed -n 1p");
        shell.ok(&script).trim().split('\t').skip(2).map(|it| it.parse().unwrap()).collect()
    };
    let [once, twice] = ["corpus.txt", "corpus.txt corpus.txt"].map(best);
    for (column, factor) in [2.0, 1.0, 1.0].into_iter().enumerate() {
        assert!((twice[column] / once[column] - factor).abs() < 1e-3, "{once:?} {twice:?}");
    }
}
