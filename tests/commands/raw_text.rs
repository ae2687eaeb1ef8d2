//! Raw sentences and subword pieces.

use serde_json::{Value, json};

use crate::common::Shell;

/// Sentences, and their tokens with a space between.
const SPLITS: [[&str; 2]; 14] = [
    ["\"Hello, world!\" (he said)...", "\" Hello , world ! \" ( he said ) ..."],
    ["It's 3.14, not 1,000 or 12:30.", "It's 3.14 , not 1,000 or 12:30 ."],
    ["L'homme qu’il voit\u{202f}: 10\u{a0}000,5\u{a0}€", "L' homme qu’ il voit : 10\u{a0}000,5 €"],
    [
        "See (https://a.org/b_(c)?d=1&e), www.a.org.",
        "See ( https://a.org/b_(c)?d=1&e ) , www.a.org .",
    ],
    ["Write to a.b+c@d-e.org, or @me.", "Write to a.b+c@d-e.org , or @ me ."],
    ["<b>Go</b><br/><a href=\"x y\">on</a>", "<b> Go </b> <br/> <a␣href=\"x␣y\"> on </a>"],
    ["if a<b and c>d &amp; e", "if a < b and c > d &amp; e"],
    ["{0}/{name}, {{ a.b }}: ${x}", "{0} / {name} , {{␣a.b␣}} : ${x}"],
    ["%s: %1$s,%(n)d %.2f 5%s", "%s : %1$s , %(n)d %.2f 5 % s"],
    ["我喜欢北京。请看https://a.cn获取", "我 喜欢 北京 。 请看 https://a.cn 获取"],
    ["東京の大学、コンピューター", "東京 の 大学 、 コンピューター"],
    ["ฉันชอบหนังสือ", "ฉัน ชอบ หนังสือ"],
    ["ភាសា\u{200b}ល្អ\u{200b}", "ភាសា ល្អ"],
    ["\u{200f}שלום, e\u{301}te\u{301} 👨‍👩‍👧🇫🇷!", "שלום , e\u{301}te\u{301} 👨‍👩‍👧 🇫🇷 !"],
];

fn records(shell: &Shell, script: &str) -> Vec<Value> {
    shell.ok(script).split_terminator('\n').map(|line| line.parse().unwrap()).collect()
}

fn list<T: serde::de::DeserializeOwned>(value: &Value) -> Vec<T> {
    serde_json::from_value(value.clone()).unwrap()
}

/// A shell with the synthetic corpus as people would write it, and [`SPLITS`], in `raw`.
fn raw_shell() -> Shell {
    let shell = Shell::with_corpus(200);
    let splits = SPLITS.map(|[text, _]| format!("{text} |||   {text}\n")).concat();
    shell
        .write("splits", splits)
        .ok("sed 's/ /, /; s/ |||/. |||/; s/$/!/' corpus.txt | cat - splits > raw");
    shell
}

#[test]
fn raw_text_is_split_in_any_script_and_its_units_stay_whole() {
    let printed = raw_shell().ok("split-words splits");
    let expected = SPLITS.map(|[_, tokens]| format!("{tokens} ||| {tokens}"));
    assert_eq!(Vec::from_iter(printed.lines()), expected);
}

#[test]
fn the_links_of_raw_text_are_those_of_its_split_words() {
    let shell = raw_shell();
    shell.ok("printf 'no pair\\n\\n\\xe2\\x80\\x8b ||| x\\ncaf\\xe9, ||| x\\n' >> raw
        bayalign -q --raw raw > links
        split-words -q raw | bayalign -q | cmp - links
        tokid -q --raw --threads 3 raw | sample | decode --joint | cmp - links
        bayalign -q --raw --forward --format giza raw > giza
        split-words -q raw | bayalign -q --forward --format giza | cmp - giza");
    shell.says(1, "split-words --strict raw", &["raw:215: "]);
}

#[test]
fn every_span_slices_its_token_also_after_a_pipe() {
    let shell = raw_shell();
    let text = String::from_utf8(shell.read("raw")).unwrap();
    let printed = records(&shell, "tokid --raw raw | sample | decode --joint --format jsonl");
    assert_eq!(printed, records(&shell, "bayalign -q --raw --format jsonl raw"));
    assert_eq!(printed.len(), text.lines().count());
    for (line, record) in text.lines().zip(&printed) {
        for (side, sentence) in ["source", "target"].iter().zip(line.split(" ||| ")) {
            let letters = Vec::from_iter(sentence.chars());
            let spans: Vec<[usize; 2]> = list(&record[format!("{side}_spans")]);
            assert!(spans.windows(2).all(|it| it[0][1] <= it[1][0]), "{line}");
            let slices = spans.iter().map(|&[start, end]| String::from_iter(&letters[start..end]));
            assert_eq!(Vec::from_iter(slices), list::<String>(&record[side]), "{line}");
        }
    }
    assert_eq!(printed[205]["source"][4], "<a href=\"x y\">");
    let skipped = &records(&shell, "(echo; cat raw) | bayalign -q --raw --format jsonl")[0];
    assert_eq!([&skipped["source_spans"], &skipped["target_spans"]], [&json!([]); 2]);
    assert!(records(&shell, "bayalign -q --format jsonl raw")[0].get("source_spans").is_none());
}

#[test]
fn a_model_remembers_that_its_text_is_raw() {
    let shell = raw_shell();
    shell.ok("bayalign -q --raw raw --save-counts model -o links
        bayalign -q corpus.txt --save-counts plain -o links");
    let answer =
        records(&shell, "echo 'b, c. ||| o,p' | bayalign -q --counts model --format jsonl");
    assert_eq!(answer[0]["target_spans"], json!([[0, 1], [1, 2], [2, 3]]));
    assert!(shell.ok("show-state model").contains("--raw"));
    shell.says(1, "bayalign --raw --counts plain raw", &["differ in --raw"]);
    shell.says(1, "sum-counts model plain -o sum", &["differ in --raw"]);
}

#[test]
fn notes_on_untokenised_text_name_the_flag_that_silences_them() {
    let shell = Shell::new();
    for line in
        ["Hello, world. ||| Hola, mundo.\n", "a ||| 我很喜欢这本书\n", "a b ||| ល្អ\u{200b}ល្អ\n"]
    {
        shell.write("text", line.repeat(3)).says(0, "tokid text -o state", &["note", "--raw"]);
        shell.ok("tokid --raw text -o state");
    }
    shell.write("text", "▁a b ||| ▁c\n".repeat(3));
    shell.says(0, "tokid --pieces bpe text -o state", &["--pieces sentencepiece"]);
}

#[test]
fn long_runs_of_any_kind_are_split_whole() {
    let shell = Shell::new();
    for unit in ["一", "ก", "a.", "<a ", "{", "%1", "www.", "1:11", "a@a", "l'a", "\u{301}"] {
        let run = unit.repeat(100_000 / unit.len());
        let printed = shell.write("text", format!("{run} ||| x\n")).ok("split-words text");
        assert_eq!(printed.replace(' ', ""), run.replace(' ', "") + "|||x\n");
    }
}

/// Cuts each word after every second letter.
fn cut(sentence: &str, kind: &str) -> Vec<(usize, String)> {
    let mut pieces = Vec::new();
    for (index, word) in sentence.split(' ').enumerate() {
        let word = if kind == "bpe" { word.to_owned() } else { format!("▁{word}") };
        let letters = Vec::from_iter(word.chars());
        for (at, piece) in letters.chunks(2).enumerate() {
            let mark = if kind == "bpe" && 2 * at + 2 < letters.len() { "@@" } else { "" };
            pieces.push((index, String::from_iter(piece) + mark));
        }
    }
    pieces
}

#[test]
fn pieces_get_the_links_and_the_model_of_their_words() {
    let shell = Shell::with_corpus(200);
    let corpus = String::from_utf8(shell.read("corpus.txt")).unwrap();
    let of_words = records(&shell, "bayalign -q corpus.txt --format jsonl --save-counts words");
    for kind in ["sentencepiece", "bpe"] {
        let sides = |line: &str| Vec::from_iter(line.split(" ||| ").map(|side| cut(side, kind)));
        let pairs = Vec::from_iter(corpus.lines().map(sides));
        let texts =
            |side: &Vec<(usize, String)>| Vec::from_iter(side.iter().map(|it| it.1.clone()));
        let line = |pair: &Vec<_>| {
            format!("{} ||| {}\n", texts(&pair[0]).join(" "), texts(&pair[1]).join(" "))
        };
        shell.write("pieces", String::from_iter(pairs.iter().map(line)));
        shell.ok(&format!("tokid --pieces {kind} pieces | sample -o state"));
        let (printed, plain) = (
            records(&shell, "decode --joint --format jsonl state"),
            shell.ok("decode --joint state"),
        );
        for (((pair, words), record), plain) in
            pairs.iter().zip(&of_words).zip(&printed).zip(plain.lines())
        {
            let (links, mut expected) = (list::<[usize; 2]>(&words["links"]), Vec::new());
            for (source, (source_word, _)) in pair[0].iter().enumerate() {
                for (target, (target_word, _)) in pair[1].iter().enumerate() {
                    let at = links.iter().position(|link| *link == [*source_word, *target_word]);
                    expected.extend(
                        at.map(|at| ([source, target], words["probabilities"][at].clone())),
                    );
                }
            }
            let (links, probabilities): (Vec<_>, Vec<_>) = expected.into_iter().unzip();
            assert_eq!(
                [&record["links"], &record["probabilities"]],
                [&json!(links), &json!(probabilities)]
            );
            assert_eq!(record["target"], json!(texts(&pair[1])));
            assert_eq!(
                plain,
                Vec::from_iter(links.iter().map(|[s, t]| format!("{s}-{t}"))).join(" ")
            );
        }
        shell.ok(&format!(
            "split-words --pieces {kind} pieces | cmp - corpus.txt
            sum-counts state -o model; cmp <(lexicon model) <(lexicon words)
            cmp <(bayalign -q --counts model pieces) <(bayalign -q --counts words --pieces {kind} pieces)"
        ));
    }
}

#[test]
fn pieces_of_raw_text_follow_the_words_that_they_overlap() {
    let shell = Shell::new();
    shell.write("text", "▁ Hi ,▁y ou ! ||| ▁caf <0xC3> <0xA9> . ▁\n");
    assert_eq!(
        shell.ok("split-words --raw --pieces sentencepiece text"),
        "Hi , you ! ||| café .\n"
    );
    // Known pairs leave no doubt about the links of the words.
    shell.write("known", "hi\tcafé\t1000\n!\t.\t1000\n,\tzz\t1000\nyou\tyy\t1000\n");
    let links =
        shell.ok("bayalign -q --raw --pieces sentencepiece --dictionary known --reverse text");
    for link in ["0-0", "0-1", "0-2", "1-0", "1-1", "1-2", "4-3"] {
        assert!(links.split_whitespace().any(|it| it == link), "{links}");
    }
    shell.write("text", format!("▁{} ||| ▁x\n", "a ".repeat(5000)));
    shell.says(0, "tokid --pieces sentencepiece text -o state", &["text:1: ", "5000 tokens"]);
}
