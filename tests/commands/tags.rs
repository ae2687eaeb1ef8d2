//! `project-tags` and `--markup`.

use proptest::{prelude::*, strategy::ValueTree, test_runner::TestRunner};
use quick_xml::{Reader, events::Event};

use crate::common::Shell;

#[test]
fn each_kind_of_tag_follows_its_rule() {
    let cases = [
        ("a <b>red <i>car</i></b> stops", "0-0 1-2 2-1 3-3", "un <b><i>coche</i> rojo</b> para"),
        (
            r#"<a href="x>y" b='1'>red</a> <B>car</b>"#,
            "0-1 1-0",
            r#"<B>coche</b> <a href="x>y" b='1'>rojo</a>"#,
        ),
        ("<p><b>all of it</b></p>", "0-1", "<p><b>todo eso junto</b></p>"),
        // Elements that would cross: the shorter keeps its place.
        (
            "<b>will have come</b> <i>soon</i>",
            "0-0 1-3 2-2 3-1",
            "wird <i>bald</i> <b>gekommen sein</b>",
        ),
        // A child stays in its parent.
        (
            "<b>big big <i>dog</i></b> runs on and on",
            "0-0 1-1 2-6 3-2 4-3 5-4 6-5",
            "<b>muy grande<i></i></b> corre y y y perro",
        ),
        // Empty tags, void elements and comments.
        ("<x/>red car<y/>", "0-1 1-0", "<x/>coche rojo<y/>"),
        ("red<x/> car stops", "0-1 1-0 2-2", "coche rojo<x/> para"),
        ("a <img src=a.png>red car", "0-0 1-2 2-1", "un coche <img src=a.png>rojo"),
        ("Stop.<br>Go <!-- <b> --> home", "0-0 1-1 2-2 3-4", "Para.<br> Ve <!-- <b> -->a casa"),
        ("<link>red</link> <1>car</1>", "0-1 1-0", "<1>coche</1> <link>rojo</link>"),
        ("<li>one</li><li>two</li>", "0-0 1-1", "<li>uno</li> <li>dos</li>"),
        // Inside a word.
        ("less CO<sub>2</sub> now", "0-0 1-1 2-2", "weniger CO<sub>2</sub> jetzt"),
        ("the <u>F</u>ile menu", "0-0 1-1 2-2", "das <u>Datei</u> Menü"),
        // Entities stay, and are never cut.
        ("<b>R&amp;D</b> &lt; x", "0-2 1-3 2-4 3-1 4-0", "y &#60; <b>I&amp;D</b>"),
        ("<![CDATA[a<b]]> <i>red</i>", "3-0", "<i>rojo</i> x"),
    ];
    let (mut corpus, mut links, mut expected) = <[String; 3]>::default().into();
    for (source, pair_links, target) in cases {
        let plain = ["<!-- <b> -->", r#"<a href="x>y" b='1'>"#]
            .iter()
            .fold(target.to_owned(), |text, tag| text.replace(tag, ""));
        let plain = String::from_iter(
            plain.split('<').map(|part| part.split_once('>').map_or(part, |it| it.1)),
        );
        corpus += &format!("{source} ||| {plain}\n");
        links += &format!("{pair_links}\n");
        expected += &format!("{target}\n");
    }
    let shell = Shell::new();
    shell.write("text", corpus).write("links", links);
    let output = shell.says(
        0,
        "project-tags --raw text links",
        &["1 of ", "left empty; the first is in text:5"],
    );
    assert_eq!(output, expected);
}

#[test]
fn a_source_that_is_not_well_formed_is_a_bad_line() {
    let shell = Shell::new();
    for (source, cause) in [
        ("<b>red car", "`<b>` is never closed"),
        ("red</b> car", "`</b>` has no start tag"),
        ("<b><i>red</b></i>", "`</b>` does not close `<i>`"),
        ("red <b class=\"x>car</b>", "has no end"),
        (&"<b>".repeat(100_000), "is inside 200 other elements"),
    ] {
        shell.write(
            "text",
            format!("a < b & <i>c</i> ||| a < b & c\n{source} ||| coche rojo\n<x/> |||\n"),
        );
        let said = ["text:2: the source is not well formed", cause];
        assert_eq!(shell.says(0, "project-tags text", &said), "a &lt; b &amp; <i>c</i>\n\n<x/>\n");
        shell.says(1, "project-tags --strict text", &said);
        assert_eq!(shell.says(0, "bayalign --markup text", &said).lines().nth(1), Some(""));
    }
    shell.write("set", "{\"en\": \"<b>a\", \"de\": \"b\"}\n{\"en\": \"<b>a</b>\", \"de\": \"<i>\\\"b\\n\\\"</i>\"}\n");
    let output =
        shell.says(0, "project-tags set", &["set:1: ", "set:2: the target has tags of its own"]);
    let three_texts = r#"echo '{"source": "a", "target": "b c", "gold": "<i>b</i> c"}'"#;
    shell.says(1, &format!("{three_texts} | project-tags"), &["--columns source,target"]);
    let projected =
        Vec::from_iter(output.lines().map(|line| line.split_once("\"projected\": ").unwrap().1));
    assert_eq!(projected, ["null}", r#""<b>\"b\n\"</b>"}"#]);
}

#[test]
fn markup_changes_no_link() {
    let shell = Shell::with_corpus(500);
    shell.ok(r#"sed -E 's/^(\w)(\w*) (\w+) /<i>\1<\/i>\2 <a href="x y">\3<\/a> <x\/>/; s/\w+$/<b>&<\/b>/' corpus.txt > tagged"#);
    for command in ["bayalign", "bayalign --raw --format jsonl", "split-words"] {
        assert_eq!(
            shell.ok(&format!("{command} --markup tagged")),
            shell.ok(&format!("{command} corpus.txt"))
        );
    }
}

/// Each element with the names of those around it, and the text as it is written.
fn read_as_xml(line: &str) -> (Vec<String>, String) {
    let wrapped = format!("<line>{line}</line>");
    let mut reader = Reader::from_str(&wrapped);
    let (mut open, mut elements, mut text) = (Vec::new(), Vec::new(), String::new());
    loop {
        let start = reader.buffer_position() as usize;
        let event = reader.read_event().unwrap_or_else(|error| panic!("{error}: {line}"));
        let written = &wrapped[start..reader.buffer_position() as usize];
        match event {
            Event::Eof => break,
            Event::Start(_) => {
                open.push(written);
                elements.push(open.concat());
            }
            Event::Empty(_) => elements.push(open.concat() + written),
            Event::End(_) => drop(open.pop()),
            _ => text += written,
        }
    }
    assert!(open.is_empty(), "{line}");
    elements.sort();
    (elements, text)
}

#[test]
fn any_links_give_well_formed_lines_with_the_same_tags_and_text() {
    const TEXT: &str = "(a|Bc|dE|7| | | |\\.|,|\\(|\\)|\"|'|-|\\[|\\]|「|」|&amp;|&#233;|é|e\u{301}|東京|の|ภาษา|www\\.a&lt;|\u{a0}){0,";
    let text = |most: usize| proptest::string::string_regex(&format!("{TEXT}{most}}}")).unwrap();
    let leaf = prop_oneof![3 => text(4), 1 => (0..3).prop_map(|id| format!("<x id=\"{id}\"/>"))];
    let markup = leaf.prop_recursive(4, 24, 4, |inner| {
        (prop::collection::vec(inner, 0..5), 0..3)
            .prop_map(|(parts, id)| format!("<g{id} a='>'>{}</g{id}>", parts.concat()))
    });
    let sources = prop::collection::vec(markup, 1..5).prop_map(|parts| parts.concat());
    let links = prop::collection::vec(any::<[prop::sample::Index; 2]>(), 0..14);
    let lines = prop::collection::vec((sources, text(20), links), 4000);
    let lines = lines.new_tree(&mut TestRunner::deterministic()).unwrap().current();

    let shell = Shell::new();
    let record = |(source, target, _): &(_, _, _)| {
        format!("{}\n", serde_json::json!({"source": source, "target": target}))
    };
    shell.write("set", String::from_iter(lines.iter().map(record)));
    for flags in ["--raw", "--split unicode"] {
        let tokens = shell.ok(&format!("split-words -q --markup {flags} set"));
        let links_of = |(tokens, (_, _, links)): (&str, &(_, _, Vec<[prop::sample::Index; 2]>))| {
            let Some((source, target)) = tokens.split_once(" ||| ") else { return "\n".to_owned() };
            let [sources, targets] = [source, target].map(|side| side.split(' ').count());
            String::from_iter(
                links.iter().map(|[i, j]| format!("{}-{} ", i.index(sources), j.index(targets))),
            ) + "\n"
        };
        shell.write("links", String::from_iter(tokens.lines().zip(&lines).map(links_of)));
        for links in ["links", ""] {
            let output = shell.ok(&format!("project-tags -q {flags} set {links}"));
            assert_eq!(output.lines().count(), lines.len());
            for (record, (source, target, _)) in output.lines().zip(&lines) {
                let record: serde_json::Value = serde_json::from_str(record).unwrap();
                let (elements, text) = read_as_xml(record["projected"].as_str().unwrap());
                assert_eq!((elements, &text), (read_as_xml(source).0, target), "{record}");
            }
        }
    }
}
