//! `extract-terms`, on a made-up language pair in which some terms are planted.

use serde_json::Value;

use crate::common::{Shell, synthetic_corpus};

/// Each planted phrase, its translation, and how often it stands in the corpus.
const PLANTED: [(&str, &str, usize); 7] = [
    ("value added tax", "Mehrwertsteuer", 30),
    ("Value added taxes", "Mehrwertsteuern", 14),
    ("value added tax", "Umsatzabgabe", 6),
    ("student", "sinh viên", 25),
    ("print settings", "Ausgabeoptionen", 20),
    ("printer settings", "Gerätekonfiguration", 20),
    ("Zürich harbour", "Hafen Zürich", 12),
];

/// The planted phrases stand on the first lines, in their order.
fn shell() -> Shell {
    let (text, _) = synthetic_corpus(3000, 1);
    let planted = PLANTED.iter().flat_map(|&(source, target, count)| vec![(source, target); count]);
    let mut planted = planted.map(|(source, target)| [source, target]);
    let mut corpus = String::new();
    let mut lines = text.lines().map(|line| line.split_once(" ||| ").unwrap());
    while let (Some(before), Some(after)) = (lines.next(), lines.next()) {
        let [source, target] =
            planted.next().map(|it| it.map(|it| format!("{it} "))).unwrap_or_default();
        corpus +=
            &format!("{} {source}{} ||| {} {target}{}\n", before.0, after.0, before.1, after.1);
    }
    let shell = Shell::new();
    shell.write("corpus", corpus).write("terms", "VALUE ADDED TAX\nprint settings\n");
    shell
}

fn rows(table: &str) -> Vec<Vec<&str>> {
    table.lines().map(|row| row.split('\t').collect()).collect()
}

/// The rows whose translation is more than a stray reading, without their shares and lines.
fn main_rows(table: &str) -> Vec<String> {
    let rows = rows(table).into_iter().filter(|row| row[3].parse::<f64>().unwrap() > 0.1);
    rows.map(|row| row[..2].join(" = ")).collect()
}

#[test]
fn a_listed_term_gets_its_translations_in_their_plainest_forms() {
    let shell = shell();
    let table = shell.ok("extract-terms --terms terms corpus");
    let expected = [
        "VALUE ADDED TAX = Mehrwertsteuer",
        "VALUE ADDED TAX = Umsatzabgabe",
        "print settings = Ausgabeoptionen",
    ];
    assert_eq!(main_rows(&table), expected);
    // The plural counts with its term, and `printer settings` does not.
    let counts = Vec::from_iter(rows(&table).iter().map(|row| row[2].parse::<usize>().unwrap()));
    assert!((40..=44).contains(&counts[0]) && counts.iter().sum::<usize>() <= 72, "{table}");
    let corpus = String::from_utf8(shell.read("corpus")).unwrap();
    for row in rows(&table) {
        let line = corpus.lines().nth(row[4].parse::<usize>().unwrap() - 1).unwrap();
        assert!(line.split_once("|||").unwrap().1.contains(row[1]), "{row:?}");
    }
    let with_header = shell.ok("extract-terms --terms terms --print-header --top 1 corpus");
    assert!(
        with_header.starts_with("term\ttranslation\tcount\tshare\tline\n")
            && with_header.lines().count() == 3
    );
    shell.write("terms", "student\n\nflux capacitor\n");
    let table = shell.says(
        0,
        "extract-terms --terms terms corpus",
        &["terms:3: the term `flux capacitor` was not found"],
    );
    assert_eq!(main_rows(&table), ["student = sinh viên"]);
}

#[test]
fn with_no_list_the_planted_terms_come_first() {
    let table = shell().ok("extract-terms corpus");
    let mut found = main_rows(&table)[..5].to_vec();
    found.sort();
    let expected = [
        "Zürich harbour = Hafen Zürich",
        "print settings = Ausgabeoptionen",
        "printer settings = Gerätekonfiguration",
        "student = sinh viên",
        "value added tax = Mehrwertsteuer",
    ];
    assert_eq!(found, expected, "{table}");
    // Neither a fragment nor a phrase with one of the commonest words at an end is a term.
    for term in rows(&table).iter().map(|row| row[0]) {
        assert!(!["value added", "added tax", "Value added taxes"].contains(&term));
        assert!(!term.starts_with("b ") && !term.ends_with(" b"), "{term}");
    }
    assert!(!shell().ok("extract-terms --max-words 2 corpus").contains("value added"));
}

#[test]
fn repeats_and_bad_pairs_have_no_vote() {
    let shell = shell();
    let before =
        shell.ok("bayalign --scores corpus > links; extract-terms --terms terms corpus links");
    shell.ok(r#"(cat corpus; sed -n '45,50p' corpus; sed -n '45,50p' corpus
            sed -n '1,30s/\(.*\) ||| .*/\1 ||| \1/p' corpus) > more
        (cat links; sed -n '45,50p' links; sed -n '45,50p' links
            sed -n '1,30s/.*/0-0 1-1 2-2 3-3 4-4 5-5\t0.01/p' links) > more.links"#);
    assert_eq!(shell.ok("extract-terms --terms terms more more.links"), before);
    assert_eq!(main_rows(&shell.ok("extract-terms --terms terms more")), main_rows(&before));
}

#[test]
fn inconsistent_lines_are_those_with_another_translation() {
    let shell = shell();
    let lines = |options: &str| {
        let table = shell.ok(&format!("extract-terms --inconsistent {options} corpus"));
        let rows =
            rows(&table).into_iter().filter(|row| row[0].eq_ignore_ascii_case("value added tax"));
        Vec::from_iter(rows.map(|row| row[3].parse::<usize>().unwrap()))
    };
    assert_eq!(lines("--terms terms"), Vec::from_iter(45..=50));
    assert_eq!(lines(""), Vec::from_iter(45..=50));
    shell.write("terms", "value added tax\tumsatzabgabe\n");
    assert_eq!(lines("--terms terms"), Vec::from_iter(1..=44));
    shell.write(
        "terms",
        "term,translation\nvalue added tax,Umsatzabgabe\nValue added tax,Mehrwertsteuer\n",
    );
    assert!(lines("--terms terms").is_empty());
    shell.says(2, "extract-terms --inconsistent --format tbx corpus", &["--inconsistent"]);
}

#[test]
fn offsets_slice_the_term_and_its_translation() {
    let shell = shell();
    shell.ok("sed -i 's/^/🐈, /; s/||| /||| «é» /' corpus");
    shell.write("terms", "zürich harbour\nnothing\n");
    let records = shell.exits(0, "extract-terms --raw --format jsonl --terms terms corpus").0;
    let records =
        Vec::from_iter(records.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()));
    assert_eq!(records[1], serde_json::json!({"term": "nothing", "count": 0, "translations": []}));
    let examples = records[0]["translations"][0]["examples"].as_array().unwrap();
    assert_eq!(examples.len(), 3);
    for (side, expected) in [("source", "Zürich harbour"), ("target", "Hafen Zürich")] {
        let [start, end] =
            [0, 1].map(|end| examples[0][format!("{side}_span")][end].as_u64().unwrap() as usize);
        assert_eq!(
            String::from_iter(examples[0][side].as_str().unwrap().chars().take(end).skip(start)),
            expected
        );
    }
}

#[test]
fn the_table_and_the_glossary_are_read_back() {
    let shell = shell();
    shell.write("new", "Zürich harbour ||| Hafen Zürich\n");
    shell.ok("extract-terms --print-header corpus > table; extract-terms --format tbx --languages en,de corpus > glossary");
    shell.says(0, "extract-terms --format tbx corpus > unnamed", &["--languages"]);
    let looked_up = shell.ok("extract-terms --terms table corpus");
    for file in ["table", "glossary", "unnamed"] {
        shell.ok(&format!("bayalign new --dictionary {file}"));
        assert_eq!(shell.ok(&format!("extract-terms --terms {file} corpus")), looked_up);
    }
    shell.ok(r#"(echo 'msgid ""'; echo 'msgstr "Language: pt_BR\n"'; sed 's/\(.*\) ||| \(.*\)/msgid "\1"\nmsgstr "\2"/' corpus) > po"#);
    let expected =
        String::from_utf8(shell.read("glossary")).unwrap().replace("\"de\"", "\"pt-BR\"");
    assert_eq!(shell.ok("extract-terms --format tbx po"), expected);
}

#[test]
fn every_way_of_aligning_finds_the_term() {
    let shell = shell();
    let expected = shell.ok("extract-terms --format jsonl --save-counts model corpus");
    for options in ["--threads 1", "--threads 5 --memory 40M -q"] {
        assert_eq!(shell.ok(&format!("extract-terms --format jsonl {options} corpus")), expected);
    }
    shell.ok(r"bayalign corpus > links; sed 's/\(Mehr\|val\)/\1@@ /g' corpus > pieces; bayalign --pieces bpe pieces > piece.links");
    for options in [
        "corpus links",
        "--counts model corpus",
        "--keep-case corpus",
        "--pieces bpe pieces",
        "--pieces bpe pieces piece.links",
    ] {
        let table = shell.ok(&format!("extract-terms --terms terms {options}"));
        assert_eq!(main_rows(&table)[0], "VALUE ADDED TAX = Mehrwertsteuer", "{options}");
    }
    shell.says(1, "extract-terms corpus <(head -5 links)", &["has 5 lines"]);
    assert_eq!(shell.ok("extract-terms /dev/null"), "");
    shell
        .write("latin", b"caf\xe9 noir ||| caf\xe9 solo\n")
        .exits(0, "echo noir | extract-terms --terms - latin");
}
