//! `project-spans`: where spans land, the records that it reads, and what it refuses.

use serde_json::{Value, json};

use crate::common::Shell;

fn records(output: &str) -> Vec<Value> {
    output.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// The text without its ‹marks›, and the span that they enclose.
fn unmarked(marked: &str) -> (String, Value) {
    let offset = |mark| marked.chars().position(|letter| letter == mark);
    let span =
        offset('‹').zip(offset('›')).map(|(start, end)| json!({"start": start, "end": end - 1}));
    (marked.replace(['‹', '›'], ""), span.unwrap_or_default())
}

#[test]
fn each_rule_puts_the_ends_where_a_person_would() {
    let cases = [
        ("a ‹red car› stops", "0-0 1-2 2-1 3-3", "un ‹coche rojo› para"),
        // A gap is bridged, and a stray link is left behind.
        ("the ‹Spanish Bank› fell", "0-0 1-3 2-1 3-4", "el ‹Banco de España› cayó"),
        (
            "‹cats› eat many small fish",
            "0-0 0-4 1-1 2-2 3-3 4-5",
            "‹gatos› comen muchos pequeños los peces",
        ),
        // Punctuation is taken only where the span has it, or to close a bracket.
        ("in ‹Rome›, he left", "0-0 1-1 1-2 3-3 4-4", "en ‹Roma›, él salió"),
        ("He left. ‹Is it true?› No.", "0-0 1-0 3-3 4-3 5-4 7-6", "Salió. ‹¿Es verdad?› No."),
        ("see ‹mailing address› now", "0-0 1-3 2-1 3-5", "siehe ‹Adresse (Post)› jetzt"),
        ("for ‹education› now", "0-0 1-2 2-3", "pour l'‹éducation› maintenant"),
        ("under ‹union› law", "0-0 1-1 1-3", "nach ‹EU-Recht›"),
        // A copy needs no link, but a short word may be shared by chance.
        ("call ‹Xavier Zubiri› now", "0-0 3-4", "llama a ‹Xavier Zubiri› ahora"),
        ("it ‹is› here", "0-0 2-2", "het is hier"),
        // Chinese and Japanese put brackets around a name.
        ("Click ‹Save› now", "0-4 1-1", "‹[保存]›をクリック"),
        ("He read ‹Solaris› there", "0-0 2-3", "他读了‹《红楼梦》›"),
        ("about ‹500,000› men", "0-0 1-1 2-3", "unos ‹500 000› hombres"),
        // Inside a word.
        ("less CO‹2› now", "0-0 1-1 2-2", "weniger CO‹2› jetzt"),
        ("the ‹dog›s bark", "0-0 1-1 2-2", "die ‹Hunde› bellen"),
        ("‹It rains.›", "", "‹Llueve mucho.›"),
        ("a ‹nice› day", "0-0 2-1", "un día"),
    ];
    let (mut corpus, mut links) = (String::new(), String::new());
    for (source, pair_links, target) in cases {
        let (source, span) = unmarked(source);
        corpus += &format!(
            "{}\n",
            json!({"source": source, "target": unmarked(target).0, "spans": [span]})
        );
        links += &format!("{pair_links}\n");
    }
    let shell = Shell::new();
    let output =
        shell.write("set", corpus).write("links", links).ok("project-spans --raw set links");
    let shown = records(&output).into_iter().map(|record| {
        let mut letters = Vec::from_iter(record["target"].as_str().unwrap().chars());
        for (key, mark) in [("end", '›'), ("start", '‹')] {
            record["projected"][0][key].as_u64().inspect(|&at| letters.insert(at as usize, mark));
        }
        String::from_iter(letters)
    });
    let expected = cases.map(|case| case.2);
    assert_eq!(Vec::from_iter(shown), expected);
}

const PAIR: &str = r#""source": "él vio 🐈 Rome", "target": "Roma 🐈 he saw""#;
const LINKS: &str = "0-2 1-3 2-1 3-0\n";

#[test]
fn a_record_is_printed_as_it_was_written_with_the_same_objects_moved() {
    let shell = Shell::new();
    shell.write("links", LINKS);
    let projected = |flags: &str, members: &str| {
        let output = shell
            .write("set", format!("{{{PAIR}, {members} }}\r\n"))
            .ok(&format!("project-spans --columns source,target {flags} set links"));
        let mut record: Value = serde_json::from_str(&output.replace("NaN", "0")).unwrap();
        assert!(
            members.contains("projected")
                || output.starts_with(&format!("{{{PAIR}, {members}, \"projected\": ")),
            "{output}"
        );
        assert_eq!(output.matches("projected").count(), 1);
        record["projected"].take()
    };
    let without_confidence = |mut spans: Value| {
        for span in spans.as_array_mut().unwrap().iter_mut().filter_map(Value::as_object_mut) {
            assert!((0.5..=1.0).contains(&span.remove("confidence").unwrap().as_f64().unwrap()));
        }
        spans
    };
    let nested = r#""id": 12345678901234567890123, "n": NaN, "spans": [{"end": 13, "start": 9.0, "text": "Rome", "x": [1]}, {"start": 0, "end": 6}, {"start": 3, "end": 6}, {"start": 2, "end": 2}]"#;
    assert_eq!(
        without_confidence(projected("", nested)),
        json!([{"start": 0, "end": 4, "text": "Roma", "x": [1]}, {"start": 7, "end": 13}, {"start": 10, "end": 13}, null])
    );
    assert_eq!(projected("", r#""projected": 7, "spans": null"#), json!([]));
    let at_path = projected("--spans a.b", r#""a": {"b": [{"answer_start": 7, "text": "🐈"}]}"#);
    assert_eq!(without_confidence(at_path), json!([{"answer_start": 5, "text": "🐈"}]));

    let answers = projected("", r#""answers": {"text": ["Rome", " "], "answer_start": [9, 2]}"#);
    assert_eq!(
        [&answers["text"], &answers["answer_start"]],
        [&json!(["Roma", null]), &json!([0, null])]
    );
    assert!(answers["confidence"][0].is_f64());
}

#[test]
fn a_bad_span_or_line_is_named_and_shifts_nothing() {
    let shell = Shell::new();
    for (spans, cause) in [
        (
            r#"[{"start": 9, "end": 14}]"#,
            "item 1 of `spans` ends at 14, but the source has 13 characters",
        ),
        (r#"[{"start": 5, "end": 2}]"#, "ends at 2, before its start at 5"),
        (r#"[{"start": -1, "end": 2}]"#, "has no `start` that is a whole number"),
        (r#"[{"start": 0, "end": "2"}]"#, "has no `end` that is a whole number"),
        (r#"[{"answer_start": 8, "text": "Rome"}]"#, "is `Rome`, but the source has ` Rom` at 8"),
        ("[[0, 2]]", "is not an object"),
        ("3", "`spans` is not a list of objects"),
    ] {
        shell.write("set", format!("{{{PAIR}, \"spans\": {spans}}}\n")).write("links", LINKS);
        let output = shell.says(0, "project-spans set links", &["set:1: ", cause]);
        assert!(records(&output)[0]["projected"][0].is_null());
        shell.says(1, "project-spans --strict set links", &["set:1: ", cause]);
    }
    let spans = r#""spans": [{"start": 0, "end": 1}]"#;
    shell.write("set", format!("{{{PAIR}, {spans}}}\n{{\"source\n{{\"source\": \"a b\", \"target\": \"\", {spans}}}\n{{{PAIR}}}\n"));
    for script in ["project-spans set", "project-spans set <(bayalign -q set)"] {
        let output = shell.says(
            0,
            script,
            &["set:2: the line is not JSON", "set:3: the target side is empty"],
        );
        let lines = Vec::from_iter(output.lines());
        assert!(lines.len() == 4 && lines[1].is_empty(), "{output}");
        assert!(
            lines[2].ends_with("\"projected\": [null]}")
                && lines[3].ends_with("\"projected\": []}")
        );
    }
    shell.says(
        1,
        "project-spans set --spans entities -o out",
        &["no record has `entities`", "--spans"],
    );
    assert!(!shell.path("out").exists());
    shell.says(1, "echo 'a ||| b' | project-spans", &["<stdin>:1: the line is not JSON"]);
    shell.says(2, "project-spans set links --thorough", &["--thorough says how to align"]);
    shell.says(2, "project-spans set --swap", &["none is given"]);
}

/// The synthetic corpus as records, with a span on the second word, whose partner is in `gold`.
fn with_records() -> Shell {
    let shell = Shell::with_corpus(3000);
    let [corpus, gold] =
        ["corpus.txt", "gold"].map(|name| String::from_utf8(shell.read(name)).unwrap());
    let word = |text: &str, index: usize| {
        let start: usize = text.split(' ').take(index).map(|word| word.len() + 1).sum();
        json!({"start": start, "end": start + text.split(' ').nth(index).unwrap().len()})
    };
    let record = |(pair, links): (&str, &str)| {
        let (source, target) = pair.split_once(" ||| ").unwrap();
        let partner = links.split(' ').find_map(|link| link.strip_prefix("1-")).unwrap();
        let gold = word(target, partner.parse().unwrap());
        format!(
            "{}\n",
            json!({"source": source, "target": target, "spans": [word(source, 1)], "gold": gold})
        )
    };
    shell.write("set", String::from_iter(corpus.lines().zip(gold.lines()).map(record)));
    shell
}

#[test]
fn it_finds_the_true_partner_with_links_from_anywhere() {
    let shell = with_records();
    let own = shell.ok("project-spans set --save-counts model");
    assert_eq!(shell.ok("project-spans --threads 1 < set"), own);
    for script in [
        "project-spans set",
        "cat set | project-spans --counts model",
        "project-spans --pieces bpe set",
        "bayalign set | project-spans set -",
        "bayalign --format jsonl set | project-spans set -",
        "project-spans --columns source,target -s set -t set gold",
    ] {
        let records = records(&shell.ok(script));
        let is_right = |it: &&Value| {
            ["start", "end"].iter().all(|key| it["projected"][0][key] == it["gold"][key])
        };
        assert!(
            records.len() == 3000 && records.iter().filter(is_right).count() > 2850,
            "{script}"
        );
    }
}

#[test]
fn every_reader_of_links_reads_json_lines() {
    let shell = Shell::with_corpus(300);
    shell.ok("echo 'lonely |||' >> corpus.txt; tokid -q corpus.txt | sample -o state");
    shell.ok("decode --joint --scores state > a.links; decode --joint --scores --format jsonl state > a.jsonl");
    shell.ok("decode state > both.links; decode --format jsonl state > both.jsonl");
    for script in [
        "score-aer --head gold a.@",
        "score-aer a.@ a.links",
        "symmetrise both.@",
        "symmetrise a.@ a.links",
        "show-links corpus.txt a.@",
        "tokid -q --links both.@ corpus.txt | decode",
        "select-pairs corpus.txt a.@ --min-score 0.99",
    ] {
        let [plain, json] =
            ["links", "jsonl"].map(|kind| shell.exits(0, &script.replace('@', kind)).0);
        assert!(plain == json && !plain.is_empty(), "{script}");
    }
    shell.says(
        1,
        "sed '1s/ / x /' corpus.txt | show-links - a.jsonl",
        &["a.jsonl:1: its sentences have"],
    );
    shell.says(
        1,
        r#"echo '{"source": "a"}' | symmetrise"#,
        &["<stdin>:1: the record has no `links`"],
    );
}
