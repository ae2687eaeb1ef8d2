//! Files from real tools, which must be read as they were meant and copied as they were written.

use std::io::Read;

use serde_json::{Value, json};

use crate::common::Shell;

/// The pairs that are found in `text` with these `options`, and the messages.
#[track_caller]
fn read(text: &str, options: &str) -> (String, String) {
    Shell::new().write("file", text).exits(0, &format!("split-words --split ascii {options} file"))
}

#[track_caller]
fn assert_reads(text: &str, options: &str, expected: &str) {
    assert_eq!(read(text, options), (expected.into(), String::new()), "{text}");
}

#[track_caller]
fn assert_refused(text: &str, options: &str, phrases: &[&str]) {
    Shell::new().write("file", text).says(1, &format!("tokid {options} file -o state"), phrases);
}

#[test]
fn kept_records_keep_their_bytes_in_any_encoding() {
    let shell = Shell::new();
    // Each of these can be read, but an encoder writes it otherwise or not at all.
    for (encoding, bytes) in [
        ("big5", &b"\x9d\xf6"[..]),
        ("euc-jp", b"\x8f\xb0\xa1"),
        ("gb18030", b"\xa3\xa0\x80"),
        ("shift_jis", b"\xed\x40"),
        ("windows-1253", b"\xaa"),
    ] {
        let line = [b"at home\t", bytes, b"\n"].concat();
        shell
            .write("text", [&line[..], b"no\tway\n", &line].concat())
            .write("kept", line.repeat(2));
        shell.ok(&format!(
            "printf '1\\n0\\n1\\n' | select-pairs --encoding {encoding} text | cmp - kept"
        ));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn two_outputs_are_both_replaced_or_neither() {
    let shell = Shell::new();
    shell.write("en", "a\n").write("es", "x\n").write("kept.en", "old\n");
    let script = "echo 1 | select-pairs -s en -t es -o kept.en --target-output /dev/full";
    shell.says(1, script, &["/dev/full"]);
    assert_eq!(shell.ok("cat kept.en; ls -A"), "old\nen\nes\nkept.en\n");
}

#[test]
fn json_keys_are_chosen_from_many_records() {
    let lines = |records: &[Value]| String::from_iter(records.iter().map(|it| format!("{it}\n")));
    let with_domain = |src, tgt: Option<&str>| json!({"src": src, "tgt": tgt, "domain": "news"});
    let text = lines(&[with_domain("a b", None), with_domain("c d", Some("x y"))]);
    assert_refused(&text, "", &["`tgt`", "--columns"]);
    assert_refused(&lines(&[with_domain("a b", None)]), "", &["`tgt`", "--columns"]);
    let indonesian = json!({"en": "the car", "id": "mobil itu", "source": "wiki"});
    assert_refused(&lines(&[indonesian]), "", &["--columns en,id"]);
    assert_reads("{\"en\": \"car\", \"id\": \"mobil\"}\n", "", "car ||| mobil\n");
    let labelled = ["a b", "c d", "e f"].map(|text| json!({"text": text, "topic": "news"}));
    assert_refused(&lines(&labelled), "", &["`topic` holds a few labels"]);

    let noted = |note: Option<&str>| json!({"a": "a b", "b": "x y", "id": "first", "note": note});
    let text = lines(&[noted(Some("to check")), noted(None), noted(None)]);
    assert_reads(&text, "", &"a b ||| x y\n".repeat(3));
}

#[test]
fn json_is_read_as_python_writes_it() {
    let text =
        r#"{"en": "NaN a", "es": "b \ud83d", "score": NaN, "more": [-Infinity, "\ud83d\ude00"]}"#;
    assert_reads(text, "--columns en,es", "NaN a ||| b \u{fffd}\n");
}

#[test]
fn the_items_of_a_json_list_are_its_tokens() {
    let shell = Shell::with_corpus(50);
    shell.write("j", r#"{"en": ["10,000", "euros"], "es": ["10 000", "euros"]}"#);
    for flag in ["", "--raw"] {
        let printed = shell.ok(&format!("bayalign -q {flag} --format jsonl j"));
        let record: Value = printed.parse().unwrap();
        assert_eq!(record["target"], json!(["10␣000", "euros"]));
        assert_eq!(record["links"], json!([[0, 0], [1, 1]]));
        shell.write("labels", "B-X O\n");
        assert_eq!(
            shell.ok(&format!("echo 0-0 1-1 | project-labels {flag} j - labels")),
            "B-X O\n"
        );
    }
}

#[test]
fn each_side_may_be_a_file_of_json_lines() {
    let shell = Shell::new();
    shell.write("en", "{\"id\": 1, \"text\": \"a b\"}\n").write("es", "{\"text\": \"x y\"}\n");
    for flags in ["", "--columns text,text"] {
        assert_eq!(shell.ok(&format!("split-words {flags} en es")), "a b ||| x y\n");
    }
    shell.says(1, "tokid --strict --columns text,body en es", &["es:1: no text for `body`"]);
    shell.write("es", "{\"title\": \"w\", \"text\": \"x y\"}\n");
    shell.says(1, "tokid en es", &["es:1: ", "more than one text", "--columns"]);
}

#[test]
fn a_column_without_text_is_named() {
    let numbered = "1\tthe car\n2\tthe house\n3\tthe dog\n";
    assert_refused(numbered, "", &["column 1 holds ids", "--columns"]);
    assert_refused("a b\ten\nc d\ten\ne f\ten\n", "", &["column 2 holds a few labels"]);
    let (pairs, said) = read(numbered, "--columns 1,2");
    assert!(pairs.starts_with("1 ||| the car") && said.contains("column 1 holds ids"), "{said}");
}

#[test]
fn the_first_row_is_checked_like_the_others() {
    let text = "1\ta\tb c\td e\n2\tf g\th i\n3\tj k\tl m\n";
    assert_refused(text, "--strict --columns 2,3", &["file:1: ", "wider than the rest"]);
    assert_reads("\"a\tb\",x\nc,y\nd,z\n", "--columns 1,2", "a b ||| x\nc ||| y\nd ||| z\n");
}

#[test]
fn quotes_in_a_table_are_text_unless_a_spreadsheet_wrote_them() {
    let shell = Shell::new();
    shell.write("t", "He left.\tEr ging.\n\"Go home.\"\t\"Geh heim.\"\nIt rains.\tEs regnet.\n");
    let second: Value = shell.ok("bayalign -q --raw --format jsonl t | sed -n 2p").parse().unwrap();
    assert_eq!((&second["source"][1], &second["source_spans"][1]), (&json!("Go"), &json!([1, 3])));

    // A cell with a line break is found even where the sample had no quotes.
    let record = "\"the car\nis red\"\t\"el coche\nes rojo\"\n";
    for rows in [2, 30_000] {
        let expected = "a ||| b\n".repeat(rows) + "the car is red ||| el coche es rojo\n\n\n";
        let shell = Shell::new();
        shell.write("t", "a\tb\n".repeat(rows) + record).write("expected", expected);
        shell.ok("split-words t | cmp - expected; tokid t | cmp - <(tokid -q expected)");
    }
    assert_reads("a\t\"x\nb\"\ty\n", "", "a ||| \"x\nb\" ||| y\n");
}

#[test]
fn a_quote_that_every_line_reopens_takes_linear_time() {
    // The limit is on CPU time, and is many times what a linear reading needs.
    let shell = Shell::new();
    shell.write("t.csv", "a\",\"b\n".repeat(100_000));
    shell.says(1, "ulimit -t 10; tokid t.csv -o state", &["their quotes are not valid CSV"]);
}

#[test]
fn blank_lines_at_the_end_of_one_file_are_ignored() {
    let shell = Shell::with_corpus(30);
    shell.ok("sed 's/ |||.*//' corpus.txt > en; (sed 's/.*||| //' corpus.txt; echo; echo ' ') > es
        bayalign corpus.txt > links; bayalign en es | cmp - links
        (cat gold; echo; echo) > longer; score-aer longer links | cmp - <(score-aer gold links)
        show-links --gold longer corpus.txt links > picture; tokid --links longer corpus.txt -o state
        (head -n 9 gold; echo) | score-aer --head - links | cmp - <(head -n 9 gold | score-aer --head - links)
        sed 's/.*/1/' en | select-pairs -s en -t es --target-output kept | cmp - en
        head -n 30 es | cmp - kept");
}

fn tmx(units: &[&str]) -> String {
    format!("<tmx><header srclang='en'/><body>\n{}\n</body></tmx>\n", units.join("\n"))
}

fn unit(english: &str) -> String {
    format!("<tu><tuv lang='en'><seg>{english}</seg></tuv><tuv lang='fr'><seg>x</seg></tuv></tu>")
}

#[test]
fn a_bad_tmx_unit_costs_only_itself() {
    let good = unit("a");
    for (bad, cause) in [
        (unit("if a < b, it's less"), "a bare `<`"),
        (unit("one<br>two"), "`</br>`"),
        (good.replace("<tu>", ""), "has no `<tu>`"),
        (good.replace("</tu>", ""), "has no `</tu>`"),
    ] {
        let text = tmx(&[&bad, &good, &bad]);
        let (pairs, said) = read(&tmx(&[&good, &bad, &good, &good, &bad]), "");
        assert_eq!(pairs, "a ||| x\n\na ||| x\na ||| x\n\n");
        assert!(said.contains("file:3: ") && said.contains(cause), "{said}");
        let copied = Shell::new().write("m", text).ok("printf '0\\n1\\n0\\n' | select-pairs m");
        assert_eq!(copied.replace('\n', ""), tmx(&[&good]).replace('\n', ""));
    }
}

#[test]
fn tmx_codes_part_words_only_where_their_markup_does() {
    let between = |code: &str| {
        let [end, start] = [format!("&lt;/{code}&gt;"), format!("&lt;{code} id=1&gt;")];
        tmx(&[&unit(&format!("Name<ept>{end}</ept><bpt>{start}</bpt>Size"))])
    };
    assert_reads(&between("td"), "", "Name Size ||| x\n");
    assert_reads(&between("b"), "", "NameSize ||| x\n");
}

#[test]
fn tmx_is_known_after_a_long_comment_and_by_its_usual_languages() {
    let comment = format!("<!-- {} -->\n", "Some terms of use.\n".repeat(10_000));
    assert_reads(&(comment + &tmx(&[&unit("a")])), "", "a ||| x\n");
    let odd_one = unit("b").replace("'fr'", "'de'");
    assert_eq!(read(&tmx(&[&odd_one, &unit("a"), &unit("a")]), "").0, "\na ||| x\na ||| x\n");
    let varieties = unit("a")
        .replace("<tuv lang='en'>", "<tuv lang='en-us'><seg>b</seg></tuv><tuv lang='en-gb'>");
    assert_refused(&tmx(&[&varieties]), "", &["--columns en-us,fr"]);
}

#[test]
fn lzma_is_read_and_other_compression_is_named() {
    let options = liblzma::stream::LzmaOptions::new_preset(1).unwrap();
    let stream = liblzma::stream::Stream::new_lzma_encoder(&options).unwrap();
    let mut packed = Vec::new();
    liblzma::read::XzEncoder::new_stream(&b"a ||| x\n"[..], stream)
        .read_to_end(&mut packed)
        .unwrap();
    let shell = Shell::new();
    assert_eq!(shell.write("file", packed).ok("split-words file"), "a ||| x\n");
    shell.write("file", b"\x04\x22\x4d\x18rest").says(1, "tokid file", &["LZ4"]);
}

#[test]
fn a_dictionary_is_read_as_it_was_meant() {
    let shell = Shell::new();
    shell.ok("tokid $PROJECT/examples/corpus.txt -o state");
    let learnt = |text: &str| {
        shell.write("d", text).ok("sample --iterations 1 --dictionary d state | cksum")
    };
    let expected = learnt("father\tpadre\nfather\tpapá\ngreen\tverde\nred\trojo\n");
    for text in [
        "# From a word list, 2019\nfather\tpadre; papá\n#\ngreen\tverde\nred\trojo\n",
        "1\tfather\tpadre, papá\n2\tgreen\tverde\n3\tred\trojo\n",
        "id,source,target\nT1,father,padre / papá\nT2,green,verde\nT3,red,rojo\n",
        "father\tpadre;papá\tinformal\ngreen\tverde\t2019\nred\trojo\tchecked\n",
    ] {
        assert_eq!(learnt(text), expected, "{text}");
    }
    assert_ne!(learnt("yes, father\tsí, padre\n"), learnt("yes\tsí\nfather\tpadre\n"));
    // `sin` is Spanish too.
    learnt("sin\tpecado\ngrace\tgracia\n");
}

#[test]
fn a_lexicon_is_safe_for_csv_readers_and_is_read_back() {
    let shell = Shell::new();
    shell.write("c", "\" =SUM(A1) a ||| \" =SUMA(A1) x\n").ok("tokid c -o state");
    let lexicon =
        |format| shell.ok(&format!("echo 0-0 1-1 2-2 | lexicon --links - {format} state"));
    let table = lexicon("");
    let words = Vec::from_iter(table.lines().map(|line| line.split("\t1").next().unwrap()));
    assert_eq!(words, ["\"\"\"\"\t\"\"\"\"", "'=SUM(A1)\t'=SUMA(A1)", "a\tx"]);
    assert!(lexicon("--format moses").starts_with("\" \" 1.0000000\n=SUMA(A1) =SUM(A1) "));
    let learnt = |text: &str| shell.write("d", text).ok("sample --dictionary d state | cksum");
    assert_eq!(learnt(&table), learnt("\" ||| \"\n=SUM(A1) ||| =SUMA(A1)\na ||| x\n"));
}

#[test]
fn the_filter_recipe_counts_records() {
    let shell = Shell::with_corpus(300);
    shell.ok(r#"(echo en,es; sed -E 's/ /\n/; s/(.*) [|]{3} /"\1",/' corpus.txt; echo ,) > t.csv"#);
    let make = "make -s -f $PROJECT/pipelines/filter.mk CORPUS=t.csv BAYALIGN_FLAGS='-q --header'";
    let report = shell.ok(make);
    assert!(
        report.contains(" of 301 records\n") && report.contains(" 1 dropped as bad-line"),
        "{report}"
    );
}
