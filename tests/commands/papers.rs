//! The papers' own steps, and the pipelines that rerun their experiments.

use crate::common::Shell;

fn make(paper: &str) -> String {
    format!("unset MAKEFLAGS MAKELEVEL; make -s -f \"$PROJECT\"/pipelines/{paper}.mk")
}

/// The last column of each line that is not a heading.
fn figures(table: &str) -> Vec<&str> {
    let rows = table.lines().filter(|line| !line.is_empty() && !line.ends_with("corpus.txt"));
    rows.map(|row| &row[72..]).collect()
}

#[test]
fn every_pipeline_prints_a_figure_in_every_row() {
    let shell = Shell::with_corpus(40);
    for (paper, rows) in [
        ("riley-gildea", 9),
        ("zhao-gildea", 32),
        ("schulz-aziz", 10),
        ("gal-blunsom", 9),
        ("feng-cohn", 9),
    ] {
        let table = shell.ok(&format!("{} CORPUS=corpus.txt GOLD=gold ITERATIONS=3", make(paper)));
        assert_eq!(figures(&table).len(), rows, "{table}");
        for figure in figures(&table).iter().flat_map(|row| row.split(" / ")) {
            assert!(figure.trim_end_matches('%').parse().is_ok_and(f64::is_finite), "{table}");
        }
        shell.says(2, &make(paper), &["CORPUS=corpus.txt"]);
    }
}

#[test]
fn a_rerun_with_another_setting_is_refused() {
    let shell = Shell::with_corpus(30);
    let run = format!("{} CORPUS=corpus.txt GOLD=gold WORK=w ITERATIONS=1", make("riley-gildea"));
    let table = shell.ok(&format!("cp gold other; {run}"));
    for setting in ["ALPHA=1", "ITERATIONS=2", "METHOD=union", "FLAGS=-q", "GOLD=other"] {
        shell.says(2, &format!("{run} {setting}"), &["w was begun with", "ALPHA=0"]);
    }
    assert_eq!(shell.ok(&run), table);
    // A folder that does not say how it was made is made again.
    assert_ne!(shell.ok(&format!("rm w/settings; {run} ALPHA=1")), table);
}

#[test]
fn with_several_seeds_a_figure_is_their_mean() {
    let shell = Shell::with_corpus(40);
    let run = format!("{} CORPUS=corpus.txt GOLD=gold ITERATIONS=2", make("gal-blunsom"));
    let table = shell.ok(&format!("{run} SEEDS='4 5'"));
    let [first, second] = [4, 5].map(|seed| {
        let sample = format!("sample --model py-ibm1 --iterations 2 --seed {seed}");
        shell.aer(&format!(
            "tokid corpus.txt | {sample} | decode | symmetrise --method grow-diag-final"
        ))
    });
    let mean: f64 = figures(&table)[0].split(" / ").nth(1).unwrap().parse().unwrap();
    assert!(first != second && (mean - (first + second) / 2.0).abs() < 0.06, "{table}");
}

#[test]
fn the_sweeps_are_drawn_from_their_tables() {
    let shell = Shell::with_corpus(60);
    let run =
        format!("{} CORPUS=corpus.txt GOLD=few WORK=w ITERATIONS=1 plots", make("riley-gildea"));
    shell.ok(&format!("head -n 20 gold > few; {run} ALPHAS='0 0.1 1' SIZES='20 60'"));
    for (plot, points) in [("alpha", 3), ("size", 2)] {
        assert_eq!(shell.ok(&format!("cat w/{plot}.tsv")).lines().count(), 1 + points);
        let svg = shell.ok(&format!("cat w/{plot}.svg"));
        assert_eq!(svg.matches("<circle").count(), 2 * points, "{svg}");
        assert!(svg.ends_with("</svg>\n") && !svg.contains("nan"), "{svg}");
    }
    shell.says(2, &format!("{run} SIZES=61"), &["has under 61 lines"]);
}

#[test]
fn a_tie_goes_to_the_diagonal_or_to_the_first_position() {
    let shell = Shell::new();
    shell.write(
        "corpus.txt",
        "a b a ||| x y x\n".to_owned() + &"a ||| x\nb ||| y\nc ||| z\n".repeat(9),
    );
    for command in
        ["init-ibm1", "train-em --model ibm1 --em", "sample --model ibm1f --non-deficient"]
    {
        let links = |ties: &str| {
            shell.ok(&format!(
                "tokid -q corpus.txt | {command} {ties} | decode --forward | sed -n 1p"
            ))
        };
        assert_eq!(links(""), "0-0 1-1 2-2\n", "{command}");
        assert_eq!(links("--ties first"), "0-0 0-2 1-1\n", "{command}");
    }
}

#[test]
fn each_published_step_changes_the_model_and_still_aligns() {
    let shell = Shell::with_corpus(300);
    shell.ok("tokid corpus.txt | init-ibm1 --em -o ibm1");
    for (command, step) in [
        ("train-em --model ibm2", "--position-alpha 1"),
        ("sample --model hmmf --samples 10", "--count-draws"),
        ("sample --model py-hmm --iterations 10", "--length generated"),
        ("sample --model py-markov --iterations 1", "--start-from intersect"),
        ("sample --model py-markov --iterations 1", "--start-from grow-diag-final"),
    ] {
        shell.ok(&format!("{command} ibm1 -o usual; {command} {step} ibm1 -o changed"));
        let [usual, changed] =
            ["usual", "changed"].map(|it| shell.ok(&format!("decode --format jsonl {it}")));
        assert!(usual != changed, "{step}");
        let aer = shell.aer("decode changed | symmetrise");
        assert!(aer < 12.0, "{step}: {aer}");
    }
}

#[test]
fn the_markov_model_starts_from_the_links_that_the_heuristic_keeps() {
    let shell = Shell::with_corpus(60);
    shell.ok("tokid corpus.txt | init-ibm1 --em --ties first -o ibm1");
    let start =
        |method: &str| format!("sample --model py-markov --iterations 0 --start-from {method}");
    assert_eq!(
        shell.ok(&format!("{} ibm1 | decode --forward", start("intersect"))),
        shell.ok("decode ibm1 | symmetrise --method intersect")
    );
    let twice = format!("{0} ibm1 -o chain; {0} chain -o again", start("grow"));
    shell.says(2, &twice, &["chain already holds a chain"]);
}

#[test]
fn a_chain_keeps_its_length_and_a_change_starts_anew() {
    let shell = Shell::with_corpus(30);
    let hmm = "sample --model py-hmm --iterations 2";
    shell.ok(&format!("tokid corpus.txt | {hmm} --length generated -o first"));
    for (length, level) in [("", "(J, previous)"), ("--length given", "(I, previous)")] {
        shell.says(0, &format!("{hmm} {length} first | hyper --print > /dev/null"), &[level]);
    }
}
