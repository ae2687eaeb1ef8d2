//! XLIFF, PO and TBX: reading them, and copying their records.

use std::{
    io::{BufRead, BufReader, Write},
    process::Stdio,
};

use crate::common::Shell;

const XLIFF_1: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<xliff version="1.2" xmlns="urn:oasis:names:tc:xliff:document:1.2">
<file original="a" source-language="en-US" target-language="de-DE" datatype="html"><body>
<group id="g">
<trans-unit id="1"><source>a <g id="1">b</g>c<x id="2"/>d &amp; e</source>
  <target state="needs-review-translation">w <bpt id="1">&lt;b&gt;</bpt>x<ept id="1">&lt;/b&gt;</ept>y<ph id="2">&lt;br alt="<sub>no</sub>"&gt;</ph>z</target>
  <alt-trans><source>no</source><target>nein</target></alt-trans><note>no</note></trans-unit>
</group>
<trans-unit id="2"><source>One. Two. Three.</source>
  <seg-source><g id="1"><mrk mtype="seg" mid="1">One.</mrk> <mrk mtype="seg" mid="2">Two.</mrk></g> <mrk mtype="seg" mid="3">Three.</mrk></seg-source>
  <target><g id="1"><mrk mtype="seg" mid="2"><mrk mtype="term">Zwei</mrk>.</mrk> <mrk mtype="seg" mid="1">Eins.</mrk></g> <mrk mtype="seg" mid="3"/></target></trans-unit>
<trans-unit id="3"><source>new</source><target state="new">new</target></trans-unit>
<trans-unit id="4"><source>none</source></trans-unit>
</body></file>
<file original="b" source-language="de" target-language="en" datatype="html"><body>
<trans-unit id="1"><source>Haus</source><target>house</target></trans-unit>
</body></file>
</xliff>
"#;

const XLIFF_2: &str = r#"<xliff xmlns="urn:oasis:names:tc:xliff:document:2.0" version="2.0" srcLang="en" trgLang="de">
<file id="f1"><skeleton><unit>no</unit></skeleton>
<unit id="1"><notes><note>no</note></notes><originalData><data id="d">no</data></originalData>
  <segment><source>a <pc id="1">b</pc>c<ph id="2" dataRef="d"/>d<cp hex="0009"/>e</source><target><sc id="1"/>x<ec startRef="1"/>y</target></segment>
  <ignorable><source> </source></ignorable>
  <segment state="final"><source><mrk id="m" type="term">One</mrk></source><target>Eins</target></segment>
  <segment state="initial"><source>copy</source><target>copy</target></segment>
</unit>
</file>
<file id="f2">
<unit id="1"><segment><source>house</source><target>Haus</target></segment></unit>
</file>
</xliff>
"#;

const PO: &str = r#"# A translator's name,	with a tab
#, fuzzy
msgid ""
msgstr ""
"Language: pl_PL\n"
"Content-Type: text/plain; charset=UTF-8\n"

#: a.c:1
msgctxt "menu"
msgid "say \"a\"\n"
"b\\c"
msgstr ""
"x\t" "\303\263\x79"

#, c-format, fuzzy
#| msgid "old"
msgid "guess"
msgstr "zgadnij"

msgid "file"
msgid_plural "files"
msgstr[0] "plik"
msgstr[1] "pliki"
msgstr[2] "plików"
msgid "none"
msgstr ""

#~ msgid "gone"
#~ msgstr "brak"

# The end
"#;
const PO_PAIRS: &str =
    "say \"a\" b\\c ||| x óy\n\nfile ||| plik\nfiles ||| pliki\nfiles ||| plików\n\n\n";

/// The pairs in `text`, and the messages.
#[track_caller]
fn read(text: impl AsRef<[u8]>, options: &str) -> (String, String) {
    Shell::new()
        .write("f", text)
        .exits(0, &format!("split-words --split ascii --strict {options} f"))
}

/// What `select-pairs` copies of `text`, with a digit of `scores` for each line.
#[track_caller]
fn select(text: &str, scores: &str, options: &str) -> String {
    let scores: String = scores.chars().flat_map(|score| [score, '\n']).collect();
    Shell::new()
        .write("f", text)
        .write("scores", scores)
        .ok(&format!("select-pairs {options} f scores"))
}

fn unit_of_1(attributes: &str, content: &str) -> String {
    format!(
        "<xliff version='1.2'><file><body>\n<trans-unit {attributes}>{content}</trans-unit>\n</body></file></xliff>"
    )
}

#[test]
fn xliff_has_a_line_for_each_segment() {
    let (pairs, said) = read(XLIFF_1, "");
    assert_eq!(
        pairs,
        "a bc d & e ||| w xy z\nOne. ||| Eins.\nTwo. ||| Zwei.\n\n\n\nhouse ||| Haus\n"
    );
    assert!(said.lines().count() == 1 && said.contains("note: f: 3 of 7 segments"), "{said}");
    assert_eq!(read(XLIFF_2, "").0, "a bc d e ||| xy\nOne ||| Eins\n\nhouse ||| Haus\n");
    let prefixed =
        XLIFF_2.replace('<', "<x:").replace("<x:/", "</x:").replace("xmlns=", "xmlns:x=");
    assert_eq!(read(format!("<?xml version='1.0'?>{prefixed}"), "").0, read(XLIFF_2, "").0);
    assert_eq!(read("<xliff:g>a</xliff:g>\tb\n", "").0, "<xliff:g>a</xliff:g> ||| b\n");
}

#[test]
fn columns_turn_a_bilingual_file_round() {
    for columns in ["de,en", "2,1", "target,source"] {
        assert!(read(XLIFF_2, &format!("--columns {columns}")).0.ends_with("Haus ||| house\n"));
    }
    assert!(read(PO, "--columns pl,en").0.contains("plik ||| file\n"));
    let shell = Shell::new();
    shell.write("f", XLIFF_2).says(
        1,
        "tokid --columns en,fr f -o state",
        &["f:3: no text for `fr`"],
    );
    let mixed = XLIFF_1.replace(r#""de" target"#, r#""fr" target"#);
    shell.write("f", mixed).says(0, "tokid f -o state", &["f:16: no text for `de`"]);
}

#[test]
fn trados_and_memoq_lose_what_is_struck_out_or_only_guessed() {
    let trados = |target: &str, definition: &str| {
        let content = format!(
            "<source>a</source><seg-source><mrk mtype='seg' mid='7'>a</mrk></seg-source>\
             <target><mrk mtype='seg' mid='7'>{target}</mrk></target>\
             <sdl:seg-defs><sdl:seg id='7' {definition}/></sdl:seg-defs>"
        );
        let original = format!(
            "<file><header><internal-file>{}</internal-file></header>",
            "QUJD\n".repeat(4 << 20)
        );
        let structure =
            "<body><trans-unit translate='no'><source><x id='1'/></source></trans-unit>";
        let unit = unit_of_1("", &content).replace("<body>", structure);
        read(if definition.is_empty() { unit.replace("<file>", &original) } else { unit }, "").0
    };
    let changed = "<mrk mtype='x-sdl-deleted'>no</mrk><mrk mtype='x-sdl-added'>x</mrk>";
    assert_eq!(trados(changed, ""), "a ||| x\n");
    assert_eq!(trados("x", "conf='Translated' origin='tm' percent='80'"), "a ||| x\n");
    assert_eq!(trados("x", "conf='Draft' origin='tm' percent='80'"), "\n");

    let memoq = |attributes: &str| {
        let content = "<source>a</source><target><mrk mtype='x-mq-tc' mq:tctype='del'>no</mrk>x</target>\
            <mq:minorversions><mq:historical-unit><source>b</source><target>y</target></mq:historical-unit></mq:minorversions>";
        read(unit_of_1(attributes, content), "").0
    };
    assert_eq!(memoq("mq:status='Proofread' translate='no'"), "a ||| x\n");
    assert_eq!(memoq("mq:status='PreTranslated' mq:percent='101'"), "a ||| x\n");
    assert_eq!(memoq("mq:status='PreTranslated' mq:percent='75'"), "\n");
}

#[test]
fn xliff_has_the_limits_of_tmx() {
    let shell = Shell::new();
    for (bad, cause) in
        [("a < b", "a bare `<`"), ("&e;", "`&e;`"), (&"c ".repeat(1 << 20), "over 1 MiB")]
    {
        let text = XLIFF_1.replace(">none<", &format!(">{bad}<"));
        let pairs = shell.write("f", text).says(0, "split-words f", &["f:13: ", cause]);
        assert!(pairs.lines().count() == 7 && pairs.ends_with("house ||| Haus\n"));
    }
    for (text, cause) in [
        (XLIFF_1.replace("none", &"<g>".repeat(100)), "f:13: elements are nested"),
        (XLIFF_2.replace("</xliff>", ""), "ends before its `</xliff>`"),
        (XLIFF_2.replace("</skeleton>", ""), "ends before its `</xliff>`"),
    ] {
        shell.write("f", text).says(1, "tokid f -o state", &[cause]);
    }
}

#[test]
fn po_has_a_line_for_each_translation() {
    let (pairs, said) = read(PO, "");
    assert_eq!(pairs, PO_PAIRS);
    assert!(said.lines().count() == 1 && said.contains("note: f: 3 of 7 segments"), "{said}");
    assert_eq!(read(format!("\u{feff}{}", PO.replace('\n', "\r\n")), "").0, PO_PAIRS);
    assert_eq!(read([PO, PO].concat(), "").0, PO_PAIRS.repeat(2));
    assert_eq!(read("msgid \"a\" ||| b\n", "").0, "msgid \"a\" ||| b\n");
}

#[test]
fn po_is_decoded_as_its_header_says() {
    let file = |charset: &str, translation: &[u8]| {
        let header =
            format!("msgid \"\"\nmsgstr \"Content-Type: text/plain; charset={charset}\\n\"\n");
        [header.as_bytes(), b"msgid \"a\"\nmsgstr \"", translation, b"\"\n"].concat()
    };
    assert_eq!(read(file("ISO-8859-2", b"\xb3\\363d\xbc"), "").0, "a ||| łódź\n");
    // The second byte of this character is a backslash.
    assert_eq!(read(file("Shift_JIS", b"\x95\x5c"), "").0, "a ||| 表\n");
    assert_eq!(read(file("CHARSET", "é".as_bytes()), "").0, "a ||| é\n");
    assert_eq!(read(file("ISO-8859-2", "é".as_bytes()), "--encoding utf-8").0, "a ||| é\n");
    Shell::new().write("f", file("x-none", b"b")).says(
        1,
        "tokid f -o state",
        &["f:1: ", "`x-none`"],
    );
}

#[test]
fn a_bad_po_entry_costs_only_itself() {
    for (bad, cause) in [
        ("msgid \"b\"\nmsgstr \"y", "line 4, a string has no closing quote"),
        ("msgid \"b\"\nmsgstr \"\\q\"", "`\\q` is not a valid escape"),
        ("msgid \"b\"\n<<<<<<< HEAD\nmsgstr \"y\"", "`<<<<<<< HEAD` is not expected"),
        ("msgid \"b\"", "has no `msgstr`"),
    ] {
        let good = "msgid \"a\"\nmsgstr \"x\"\n";
        let shell = Shell::new();
        shell.write("f", format!("{good}{bad}\n{good}"));
        assert_eq!(shell.says(0, "split-words f", &["f:3: ", cause]), "a ||| x\n\na ||| x\n");
    }
}

#[test]
fn selected_records_make_a_file_of_the_same_kind() {
    let kept = select(XLIFF_1, "0100001", "");
    assert_eq!(read(&kept, "").0, "One. ||| Eins.\n\n\nhouse ||| Haus\n");
    assert!(
        kept.contains("<group id=\"g\">\n</group>") && kept.contains("mid=\"2\"></mrk>"),
        "{kept}"
    );
    assert_eq!(select(XLIFF_1, "1111111", ""), XLIFF_1);
    assert_eq!(select(XLIFF_1, "0100001", "--below --line-numbers"), "1\n3\n5\n6\n");

    // In XLIFF 2, a file may not be empty.
    let kept = select(XLIFF_2, "0001", "");
    assert!(kept.contains("</skeleton><group id=\"no-units\"/>\n</file>"), "{kept}");
    assert_eq!(kept.matches("<group").count(), 1);
    assert!(select(XLIFF_2, "1100", "").contains("<file id=\"f2\"><group id=\"no-units\"/>"));

    // Plural forms stay together, and go by the lowest score.
    let [kept, dropped] = ["", "--below"].map(|options| select(PO, "1010100", options));
    assert_eq!(read(&kept, "").0, "say \"a\" b\\c ||| x óy\n");
    assert!(kept.starts_with(&PO[..PO.find("#: a.c").unwrap()]) && kept.ends_with("# The end\n"));
    assert_eq!(read(&dropped, "").0, PO_PAIRS.split_once('\n').unwrap().1);
}

#[test]
fn a_record_is_answered_before_the_next_arrives() {
    let shell = Shell::with_corpus(50);
    shell.ok("bayalign -q corpus.txt --save-counts counts -o links");
    let unit = "<unit><segment><source>a</source><target>a</target></segment></unit>\n";
    for (head, record, end) in [
        ("", "msgid \"a\"\nmsgstr \"a\"\n\n", ""),
        ("<xliff version='2.0'><file>\n", unit, "</file></xliff>"),
    ] {
        let mut command = shell.command("bayalign -q --counts counts");
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let mut answers = BufReader::new(child.stdout.take().unwrap()).lines();
        for text in [format!("{head}{record}"), record.into()] {
            child.stdin.as_mut().unwrap().write_all(text.as_bytes()).unwrap();
            assert_eq!(answers.next().unwrap().unwrap(), "0-0");
        }
        child.stdin.take().unwrap().write_all(end.as_bytes()).unwrap();
        assert!(child.wait().unwrap().success());
    }
}

#[test]
fn a_tbx_glossary_is_a_dictionary() {
    let shell = Shell::new();
    shell.write("corpus", "a b ||| x y\n").write("table", "a\ty\nb\tx\n");
    let entry = |source: &str, target: &str| {
        format!(
            "<termEntry><langSet xml:lang='de-DE'><ntig><termGrp><term>{target}</term></termGrp></ntig>\
             <tig><term>no</term><termNote type='administrativeStatus'>deprecatedTerm-admn-sts</termNote></tig></langSet>\
             <langSet xml:lang='en'><tig><term>{source}</term></tig></langSet></termEntry>"
        )
    };
    let version_2 = format!(
        "<martif xml:lang='en-US'><text><body>{}{}</body></text></martif>",
        entry("a", "y"),
        entry("b", "x")
    );
    let version_3 = version_2
        .replace("martif", "tbx")
        .replace("termEntry", "conceptEntry")
        .replace("langSet", "langSec");
    let with_three = version_2.replacen(
        "<termEntry>",
        "<termEntry><langSet xml:lang='fr'><tig><term>f</term></tig></langSet>",
        1,
    );
    let model = |options: &str| {
        shell.ok(&format!(
            "bayalign corpus -o links --save-counts model --dictionary {options}; lexicon model"
        ))
    };
    for glossary in [&version_2, &version_3] {
        shell.write("glossary", glossary);
        assert_eq!(model("glossary"), model("table"));
    }
    shell.write("glossary", with_three).says(
        1,
        "bayalign corpus --dictionary glossary",
        &["`fr`", "--dictionary-languages"],
    );
    assert_eq!(model("glossary --dictionary-languages en,de"), model("table"));
    shell.says(
        1,
        "bayalign corpus --dictionary glossary --dictionary-languages en,it",
        &["no term in `it`"],
    );
}
