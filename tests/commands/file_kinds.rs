//! Compressed files, tables, JSON Lines, TMX and dictionaries, and copying their records.

use std::io::Read;

use serde_json::json;

use crate::common::Shell;

const CLEAN: &str = "a b & c ||| x y\nthe café ||| el café\n";

const TMX: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE tmx SYSTEM "tmx14.dtd">
<tmx version="1.4"><header srclang="en-US"><note>not text</note></header>
<body>
  <tu><prop type="x">not text</prop>
    <tuv xml:lang="es"><seg>x<ph>&lt;br/&gt;</ph>y</seg></tuv>
    <tuv xml:lang="en-US"><note>nor this</note><seg>a <bpt i="1">&lt;b <sub>no</sub>&gt;</bpt>b<ept i="1">&lt;/b&gt;</ept> &amp; <hi>c</hi></seg></tuv>
  </tu>
  <!-- <tu> -->
  <tu><tuv lang="EN-GB"><seg>the
caf&#xe9;</seg></tuv><tuv lang="ES"><seg><![CDATA[el café]]></seg></tuv></tu>
</body></tmx>
"#;

/// The pairs that are found with these reading `options`, and the messages.
#[track_caller]
fn pairs(shell: &Shell, options: &str) -> (String, String) {
    shell.exits(0, &format!("split-words --split ascii {options}"))
}

#[track_caller]
fn assert_clean(shell: &Shell, options: &str) {
    assert_eq!(pairs(shell, options), (CLEAN.into(), String::new()), "{options}");
}

fn all(mut stream: impl Read) -> Vec<u8> {
    let mut bytes = Vec::new();
    stream.read_to_end(&mut bytes).unwrap();
    bytes
}

#[test]
fn every_compression_is_read_joined_and_padded_but_not_cut_short() {
    type Codec = fn(&[u8]) -> Vec<u8>;
    let codecs: [Codec; 5] = [
        |text| all(flate2::read::GzEncoder::new(text, Default::default())),
        |text| all(bzip2::read::BzEncoder::new(text, bzip2::Compression::fast())),
        |text| all(liblzma::read::XzEncoder::new(text, 1)),
        |text| {
            [b"\x5a\x2a\x4d\x18\x01\0\0\0?".to_vec(), zstd::encode_all(text, 1).unwrap()].concat()
        },
        |text| {
            // A frame with a window of 2 GiB, and one last block that is not compressed.
            let block = (text.len() as u32) << 3 | 1;
            [b"\x28\xb5\x2f\xfd\0\xa8", &block.to_le_bytes()[..3], text].concat()
        },
    ];
    let (shell, (first, second)) = (Shell::new(), CLEAN.as_bytes().split_at(20));
    for compress in codecs {
        let joined = [compress(b""), compress(first), compress(second)].concat();
        assert_clean(shell.write("file", &joined), "file");
        assert_clean(&shell, "<(cat file; head -c 511 /dev/zero)");
        shell.write("cut", &joined[..joined.len() - 3]).says(
            1,
            "tokid cut -o state",
            &["cut", "cannot read"],
        );
        shell.says(1, "(cat file; echo more text here) | tokid -o state", &["cannot read"]);
    }
    assert_eq!(pairs(shell.write("file", "BZh9 ||| x\n"), "file").0, "BZh9 ||| x\n");
}

#[test]
fn a_quoted_cell_may_have_several_lines_and_a_stray_quote_costs_one() {
    let shell = Shell::new();
    let table = "en,es\n\"one, two\nthree, four\n\nfive, six\",uno\na,\"x\ny\"";
    let expected = "\none, two three, four five, six ||| uno\n\n\n\na ||| x y\n\n";
    for end in ["\n", "\r\n", "\r"] {
        shell.write("t.csv", table.replace('\n', end));
        assert_eq!(pairs(&shell, "--strict --header t.csv"), (expected.into(), String::new()));
    }
    assert_eq!(shell.ok("bayalign -q --header t.csv").lines().count(), 7);
    assert_eq!(pairs(shell.write("t.csv", "\"a, b\nc\";x\n"), "t.csv").0, "a, b c ||| x\n\n");
    for rest in ["", "\"c\",z\n"] {
        let (found, said) =
            pairs(shell.write("t.csv", format!("a,x\n\"open,y\nb,y\n{rest}")), "t.csv");
        assert!(found.starts_with("a ||| x\n\nb ||| y\n"), "{found}");
        assert!(said.contains("t.csv:2: a quoted cell") && said.lines().count() == 1, "{said}");
    }
    shell.write("t.csv", "a,x\n\" no \" he said,y\n").says(
        1,
        "tokid --strict t.csv",
        &["t.csv:2: "],
    );
}

#[test]
fn a_file_has_one_separator_and_one_width() {
    let shell = Shell::new();
    let (found, _) = pairs(shell.write("t", "a\tb\nc\td\nhome ||| news\tinicio\n"), "--strict t");
    assert_eq!(found.lines().last(), Some("home ||| news ||| inicio"));
    for text in ["a\tb\nc\td\ne ||| f\n", "a ||| b\nc ||| d\ne\tf\n"] {
        shell.write("t", text).says(1, "tokid --strict t", &["t:3: ", "separator"]);
    }
    assert_eq!(pairs(shell.write("t", "My\ttitle\n".to_owned() + CLEAN), "t").0.lines().count(), 3);

    shell.write("t", "1\ta b\tc d\n2\tthe\tred car\tel coche\n");
    shell.says(1, "tokid --strict --columns 2,3 t", &["t:2: ", "wider than the rest"]);
    shell.write("t", "en\tes\tnote\na\tx\nb\ty\t\t\nc\tz\tchecked\n");
    assert_eq!(pairs(&shell, "--strict --columns en,es t").0, "\na ||| x\nb ||| y\nc ||| z\n");
    shell.write("t", "http://a.org/en/1\t7\tthe house\t0.9\tla casa\n".repeat(3));
    shell.says(1, "tokid t", &["--columns 3,5"]);
    shell.says(2, "tokid --columns 3,3 t", &["different columns"]);
}

#[test]
fn two_files_need_no_flags_and_may_have_ids() {
    let shell = Shell::new();
    shell.write("c", CLEAN).ok("sed 's/ |||.*//' c > en; sed 's/.*||| //' c > es
        nl -w1 en > i.en; nl -w1 es > i.es; tokid en es | cmp - <(tokid c)");
    shell.says(0, "tokid -s i.en -t i.es -o state", &["--columns 2,2"]);
    assert_clean(&shell, "--columns 2,2 -s i.en -t i.es");
    shell.says(0, "tokid i.en es -o state", &["--columns 2,1"]);
    assert_clean(&shell, "--columns 2,1 i.en es");
    shell.says(1, "tokid --strict --columns 2,2 i.en es", &["es:1: no column 2"]);
    shell.says(0, "tokid c es -o state", &["c: the source side holds whole pairs"]);
    shell.says(2, "bayalign en es -o es", &["same file"]);
}

#[test]
fn a_large_corpus_is_the_same_in_every_layout_and_on_any_threads() {
    let shell = Shell::with_corpus(20_000);
    shell.ok(r#"sed -i '9000s/.*/ ||| /; 15000s/^./\U&/' corpus.txt; tokid -q --threads 1 corpus.txt -o state
        sed 's/ |||.*//' corpus.txt > en; sed 's/.*||| //' corpus.txt > es
        paste en es | sed 's/\t/,/' > t.csv
        paste en es | sed 's/\t/","t":"/; s/.*/{"s":"&"}/' > t.jsonl
        for text in corpus.txt 'en es' t.csv t.jsonl; do tokid -q --threads 5 $text | cmp - state; done"#);
    shell.says(1, "tokid --strict --threads 5 t.jsonl -o state", &["t.jsonl:9000: "]);
    shell.says(
        1,
        "printf 'x\\n\\n\\n' >> es; tokid -q en es -o state",
        &["20003 lines (the last 2 are blank)"],
    );
}

#[test]
fn json_lines_are_read_by_path_or_by_their_only_two_texts() {
    let shell = Shell::new();
    for (record, options) in [
        (r#"{"zh": S, "en": T, "score": 0.5}"#, ""),
        (r#"{"id": "7", "translation": {"en": S, "es": T}, "url": "a"}"#, ""),
        (r#"{"doc_id": "7", "tgt": T, "src": S}"#, ""),
        (r#"{"t": {"es": T, "fr": "f", "en": S}}"#, "--columns t.en,t.es"),
        (r#"{"a.b": S, "m": [{"text": "no"}, {"text": T}]}"#, "--columns a.b,m.1.text"),
        (r#"{"pair": [T, S]}"#, "--columns pair.1,pair.0"),
        (r#"{"x": "a ||| b", "y": T, "z": S}"#, "--columns 3,2"),
    ] {
        let lines = CLEAN.lines().map(|line| {
            let (source, target) = line.split_once(" ||| ").unwrap();
            let [source, target] = [source, target].map(|it| json!(it).to_string());
            record.replace('S', &source).replace('T', &target).replacen('é', "\\u00e9", 1) + "\r\n"
        });
        assert_clean(shell.write("file", String::from_iter(lines)), &format!("{options} < file"));
    }
    shell.write("c", CLEAN).ok("bayalign -q --format jsonl c -o tokens");
    assert_clean(&shell, "tokens");
    assert_eq!(pairs(shell.write("file", "{0} a ||| {0} x\n"), "file").0, "{0} a ||| {0} x\n");
}

#[test]
fn a_bad_json_record_is_named_and_costs_one_line() {
    let (shell, good) = (Shell::new(), "{\"en\": \"a\", \"es\": \"x\"}\n");
    for (bad, cause) in [
        ("{\"en\": \"a\", \"es\": null}", "no text for `es`; the record has `en`"),
        ("{\"en\": \"a\", \"es\": \"x", "not JSON"),
        ("{\"en\": \"a\", \"es\": \"x\"} {}", "not JSON"),
        (&"[".repeat(100_000), "recursion limit"),
        (&format!("{{\"en\": \"{}\"}}", "a".repeat(2 << 20)), "over 1 MiB"),
    ] {
        let (found, said) = pairs(shell.write("j", format!("{good}{bad}\n{good}")), "j");
        assert_eq!(found, "a ||| x\n\na ||| x\n");
        assert!(said.contains("j:2: ") && said.contains(cause), "{said}");
    }
    shell.write("j", good).says(1, "tokid --columns en,fr j", &["`en`, `es`", "--columns"]);
    shell.write("j", r#"{"lang": "en", "s": "a house", "t": "una casa"}"#).says(
        1,
        "tokid j",
        &["j:1: ", "--columns s,t"],
    );
    shell.write("j", format!("[{good}]")).says(1, "tokid j", &["jq -c"]);
}

#[test]
fn tmx_is_read_by_language_without_its_markup() {
    let shell = Shell::new();
    shell.write("m", TMX).write("legacy", TMX.replace("UTF-8", "ISO-8859-1"));
    shell.ok("(echo; tail -n +2 m) > padded");
    shell.ok("(echo; sleep 0.3; tail -n +2 m) | tokid | cmp - <(tokid padded)");
    for options in [
        "m",
        "--columns en,es m",
        "<(tr -d '\\r' < m | tr '\\n' ' ')",
        "padded",
        "<(sed 's/$/\\r/; s/UTF-8/UTF-16/' m | iconv -f UTF-8 -t UTF-16 | gzip)",
        "<(iconv -f UTF-8 -t LATIN1 legacy)",
    ] {
        assert_clean(&shell, options);
    }
    assert!(pairs(&shell, "--columns es,en m").0.starts_with("x y ||| a b"));
    let (found, said) = pairs(&shell, "--columns en-US,es m");
    assert!(found.ends_with("x y\n\n") && said.contains("m:10: no text for `en-US`"), "{said}");
    shell.write("three", TMX.replacen("</tu>", "<tuv xml:lang='fr'><seg>f</seg></tuv></tu>", 1));
    shell.says(1, "tokid three", &["three:5: ", "`fr`", "--columns en-US,es"]);
    assert_clean(&shell, "--columns en,es three");
}

#[test]
fn tmx_opens_no_entity_and_keeps_within_its_limits() {
    let shell = Shell::new();
    let entity = TMX.replace("SYSTEM \"tmx14.dtd\"", "[<!ENTITY e SYSTEM \"other\">]");
    shell.write("other", "elsewhere");
    for (text, cause) in [("&e;".into(), "`&e;`"), ("c ".repeat(1 << 20), "over 1 MiB")] {
        let (found, said) = pairs(shell.write("m", entity.replace("<hi>c</hi>", &text)), "m");
        assert_eq!(found, "\nthe café ||| el café\n");
        assert!(said.contains("m:5: ") && said.contains(cause), "{said}");
    }
    for (text, cause) in [
        (TMX.replace("<hi>", &"<hi>".repeat(100)), "m:7: elements are nested"),
        (TMX.replace("</body></tmx>", ""), "ends before"),
        (TMX.replace("<!-- ", &format!("<!--{}", "c".repeat(17 << 20))), "over 16 MiB"),
        ("<?xml version='1.0'?>\n<html/>".into(), "m:2: this is XML, but `<html>`"),
    ] {
        shell.write("m", text).says(1, "tokid m -o state", &[cause]);
    }
}

#[test]
fn a_dictionary_is_read_like_a_table() {
    let shell = Shell::with_corpus(20);
    shell.ok("tokid corpus.txt -o state");
    let learned = |name: &str, text: &str| {
        shell
            .write(name, text)
            .ok(&format!("sample -q --iterations 1 --dictionary {name} state | cksum"))
    };
    let expected = learned("d", "b\tice cream\t2.5\nc\t,\n");
    assert_ne!(expected, learned("d", "b\tice cream\nc\t,\n"));
    for text in [
        "\"b\", \"ice cream\",2.5\r\nc,\",\"\r\n",
        "english;spanish;count\nb;ice cream;2,5\n;;\nc;,;\n",
        "sep=;\nb;\"ice\ncream\";2,5\nc;,\n",
        "b\tice cream\tnoun\t2,5\nc\t,\tpunct\n",
        "b,n.,ice cream,2.5\nc,conj,\",\"\n",
    ] {
        assert_eq!(learned("d", text), expected, "{text}");
    }
    for (text, cause) in
        [("b;x;1,000\n", "thousands"), ("b\tx\t-1\n", "count"), ("ice cream helado\n", "<TAB>")]
    {
        shell.write("d", text).says(1, "sample --dictionary d state -o out", &["d:1: ", cause]);
    }
}

#[test]
fn chosen_records_are_copied_as_they_were_written() {
    let shell = Shell::new();
    let (first, second) = (TMX.find("\n  <tu>").unwrap(), TMX.find("\n  <!--").unwrap());
    let last = TMX.rfind("\n  <tu>").unwrap()..TMX.find("\n</body>").unwrap();
    let without = |range: std::ops::Range<usize>| TMX[..range.start].to_owned() + &TMX[range.end..];
    let strings = |texts: [&str; 3]| texts.map(String::from);
    for (options, scores, [text, kept, dropped]) in [
        ("", "0-0\t0.5\n\n0.49\n", strings(["a ||| é\r\n\nb ||| y", "a ||| é\r\n", "\nb ||| y"])),
        (
            "--csv --header",
            "0\n1\n0\n0\n",
            strings(["en,es\n\"a\nb\",x\nc,y\n", "en,es\n\"a\nb\",x\n", "en,es\nc,y\n"]),
        ),
        (
            "",
            "0\n1\n",
            strings([
                "{\"a\":1}\n{\"a\":\"b\",\"c\":\"d\"}\n",
                "{\"a\":\"b\",\"c\":\"d\"}\n",
                "{\"a\":1}\n",
            ]),
        ),
        ("", "1\n0\n", [TMX.into(), without(last), without(first..second)]),
    ] {
        shell
            .write("text", text)
            .write("kept", kept)
            .write("dropped", dropped)
            .write("scores", scores);
        for (save, reading) in [
            ("cat", ""),
            ("iconv -f UTF-8 -t UTF-16", ""),
            ("iconv -f UTF-8 -t CP1252", "--encoding cp1252"),
        ] {
            shell.ok(&format!(
                "{save} text | gzip | select-pairs {options} {reading} - scores | cmp - <({save} kept)
                select-pairs {options} {reading} --below <({save} text) < scores | cmp - <({save} dropped)"
            ));
        }
    }
    shell.write("en", "a\nb\n").write("es", "x\r\ny\r\n");
    assert_eq!(
        shell.ok("select-pairs -s en -t es scores --target-output out; cat out"),
        "a\nx\r\n"
    );
    shell.says(1, "echo 1 | select-pairs text -o never", &["<stdin> has 1 line", "needs 2"]);
    shell.says(
        1,
        "printf '0-0\\n0-0\\n' | select-pairs text -o never",
        &["<stdin>:1: ", "not a score"],
    );
    assert!(!shell.path("never").exists());
}
