//! Corpora as people save them, and the lines that have broken other aligners.

use std::{
    io::{BufRead, BufReader, Write},
    process::Stdio,
};

use crate::common::Shell;

const PAIRS: [[&str; 2]; 4] = [
    ["the café is open , he said .", "el café está abierto , dijo ."],
    ["\" open the door \"", "\" abre la puerta \""],
    ["the door ; 3,5 metres", "la puerta ; 3,5 metros"],
    ["he said \" no \" .", "dijo \" no \" ."],
];

fn lines(line: impl Fn(&str, &str) -> String) -> String {
    PAIRS.iter().map(|[source, target]| line(source, target) + "\n").collect()
}

/// As a spreadsheet writes a cell.
fn cell(text: &str, delimiter: char) -> String {
    if text.contains([delimiter, '"']) { quoted(text) } else { text.into() }
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}

/// A shell with the file `clean`, and its `state`.
fn shell() -> Shell {
    let shell = Shell::new();
    shell.write("clean", lines(|s, t| format!("{s} ||| {t}"))).ok("tokid clean -o state");
    shell
}

#[test]
fn encodings_compression_and_line_ends_change_nothing() {
    let shell = shell();
    for saved in [
        "gzip < clean",
        "(head -n 1 clean | gzip; tail -n +2 clean | gzip)",
        "(printf '\\xef\\xbb\\xbf'; cat clean)",
        "sed 's/^/\\xef\\xbb\\xbf/' clean",
        "sed 's/$/\\r/' clean",
        "tr '\\n' '\\r' < clean",
        "head -c -1 clean",
        "sed 's/ /  /g; s/$/ /' clean",
        "sed 's/ ||| /|||/' clean",
        "sed 's/ ||| /\\t|||\\t/' clean",
        "sed 's/ ||| /\\t/; s/$/\\t/' clean",
        "iconv -f UTF-8 -t UTF-16 clean",
        "iconv -f UTF-8 -t UTF-16LE clean",
        "iconv -f UTF-8 -t UTF-16BE clean",
        "sed 's/$/\\r/' clean | iconv -f UTF-8 -t UTF-16 | gzip",
    ] {
        shell.ok(&format!("{saved} | tokid | cmp - state"));
    }
    shell.write("zstd", zstd::encode_all(&*shell.read("clean"), 1).unwrap());
    shell.ok("tokid zstd | cmp - state");
    shell.ok("iconv -f UTF-8 -t CP1252 clean > legacy");
    for name in ["windows-1252", "cp1252", "latin-1", "ISO_8859-1"] {
        shell.ok(&format!("tokid --encoding {name} legacy | cmp - state"));
    }
    let (links, said) = shell.exits(0, "bayalign legacy");
    assert!(said.contains("legacy:1: ") && said.contains("--encoding"), "{said}");
    assert_eq!((links.lines().count(), said.lines().count()), (PAIRS.len(), 1));
}

#[test]
fn unmarked_utf16_is_recognised_in_any_script_and_a_stray_nul_is_not_mistaken_for_it() {
    let shell = Shell::new();
    for text in
        ["上 海 ||| 上 海\n", "यह घर है ||| это дом\n", "дом\tдім\n", "a\0 b\0 c ||| x y z\n"]
    {
        shell.write("text", text).ok("tokid text -o state");
        shell.ok("for to in UTF-16LE UTF-16BE; do
            iconv -f UTF-8 -t $to text | tokid | cmp - state
        done");
    }
}

#[test]
fn tables_give_the_pairs_of_a_clean_file() {
    let shell = shell();
    let csv = |d: char| lines(|s, t| format!("{}{d}{}", cell(s, d), cell(t, d)));
    for (name, text, options) in [
        ("a.csv", csv(','), ""),
        ("a.CSV", csv(';'), ""),
        ("a.txt", csv(','), "--csv"),
        ("a.txt", csv(';'), "--columns 1,2"),
        ("a.txt", csv('|'), "--csv='|'"),
        ("a.txt", csv('\t'), ""),
        ("a.csv", lines(|s, t| format!("{s}\t{t}")), ""),
        ("a.csv", lines(|s, t| format!("{}, {},\r", quoted(s), quoted(t))), ""),
        ("a.tsv", lines(|s, t| format!("{}\t{}", quoted(s), quoted(t))), ""),
        ("a.tsv", lines(|s, t| format!("7\t{t}\t\t{s}\tnote")), "--columns 4,2"),
        ("a.txt", lines(|s, t| format!("{s} ||| {t} ||| 0-0")), "--columns 1,2"),
        ("a.txt", lines(|s, t| format!("7\t{s}\t|||\t{t}\t0.9")), "--columns 2,3"),
    ] {
        shell.write(name, text).ok(&format!("tokid {options} {name} | cmp - state"));
    }
    let links = shell.ok("bayalign clean");
    let numbered = lines(|s, t| format!("1;{};{}", cell(s, ';'), cell(t, ';')));
    for (head, options) in [
        ("id;English;Spanish\n", "--columns english,spanish"),
        ("id;English;Spanish\n", "--columns 2,3 --header --strict"),
        ("sep=;\nid;en;es\n", "--columns en,3"),
        ("Report, final\n\nid;en;es\n", "--columns en,es --header=3"),
    ] {
        shell.write("table", format!("{head}{numbered}"));
        let expected = "\n".repeat(head.lines().count()) + &links;
        assert_eq!(shell.ok(&format!("bayalign {options} table")), expected, "{options}");
    }
    shell.says(
        1,
        "tokid --columns en,es table",
        &["table:1: no column is called `en`", "--header=N"],
    );
}

#[test]
fn two_files_give_the_pairs_of_one_even_from_named_pipes() {
    let shell = shell();
    shell.write("en", lines(|s, _| s.into())).write("es", lines(|_, t| t.into()));
    shell.ok("tokid -s en -t - < es | cmp - state
        mkfifo a b
        (exec 3> a 4> b; cat en >&3; cat es >&4) &
        tokid -s a -t b | cmp - state");
    shell.says(
        1,
        "(echo x; echo) >> es; bayalign -s en -t es",
        &["en has 4 lines", "es has 6 lines (the last is blank)"],
    );
    shell.says(1, "head -n 1 en | bayalign -s es -t -", &["es has 6 lines", "<stdin> has 1 line"]);
}

#[test]
fn a_file_of_the_wrong_shape_or_kind_names_its_remedy() {
    let shell = shell();
    for (saved, remedy) in [
        ("sed 's/|||.*//' clean", "-s and -t"),
        ("sed 's/ ||| /;/' clean", "--csv"),
        ("sed 's/ ||| /\\t/; s/^/1\\t/' clean", "--columns 2,3"),
        ("(tr '\\n' '\\r' < clean; echo)", "CR alone"),
        ("iconv -f UTF-8 -t UTF-32 clean", "UTF-32"),
        ("printf 'PK\\3\\4rest'", "save it as CSV"),
        ("printf '\\xfd7zXZ\\0rest'", "cannot read"),
        ("tar -cz clean", "tar archive"),
        ("cat state", "state or counts file"),
        ("gzip < clean | head -c 60", "cannot read"),
    ] {
        shell.says(1, &format!("{saved} > saved || true; tokid saved -o out"), &["saved", remedy]);
    }
    shell.says(1, "tokid --columns 1,5 clean -o out", &["clean:1: no column 5", "--columns"]);
    shell.says(2, "tokid --columns 0,1 clean", &["counted from 1"]);
    assert!(!shell.path("out").exists());
}

#[test]
fn doubtful_text_earns_one_note() {
    let shell = Shell::new();
    for (first, line, note) in [
        ("source\ttarget\n", "a b\tx y\n", "text:1: this looks like a header row"),
        ("", "Hello, world. ||| Hola, mundo.\n", "source side looks untokenised"),
        ("", "i like it . ||| 我很喜欢这本书。\n", "target side has no spaces"),
        ("", "i like it . ||| ฉันชอบหนังสือเล่มนี้มาก\n", "target side has no spaces"),
        ("", "a b ||| x y\t0.93\n", "--columns"),
        ("a ||| x\n", "1\u{a0}000 a ||| 2\u{a0}000 x\n", "text:2: a no-break space"),
    ] {
        for copies in [3, 1500] {
            shell.write("text", first.to_owned() + &line.repeat(copies));
            let (_, said) = shell.exits(0, "tokid text -o state");
            assert!(said.contains(note) && said.lines().count() == 1, "{said}");
        }
    }
    shell
        .write("text", "in the U.S. ||| 我 很 喜欢 这 本 书 。\n".repeat(5))
        .ok("tokid text -o state");
}

/// The tokens that `bayalign` finds in each line.
fn tokens(shell: &Shell, options: &str) -> Vec<[usize; 2]> {
    let lengths = |line: &str| {
        let pair: serde_json::Value = line.parse().unwrap();
        ["source", "target"].map(|side| pair[side].as_array().unwrap().len())
    };
    shell
        .ok(&format!("bayalign -q --format jsonl {options} text"))
        .split_terminator('\n')
        .map(lengths)
        .collect()
}

#[test]
fn only_line_feeds_end_lines_and_only_ascii_spaces_end_tokens() {
    let shell = Shell::new();
    shell.write("text", "a\rb ||| x\na\u{2028}b ||| x\u{85}y\na\u{a0}b c ||| x\u{c}y\na|||b\n");
    assert_eq!(tokens(&shell, ""), [[2, 1], [1, 1], [2, 2], [1, 1]]);
    assert_eq!(tokens(&shell, "--split unicode"), [[2, 1], [2, 2], [3, 2], [1, 1]]);
}

#[test]
fn case_and_composition_make_no_new_words() {
    let shell = Shell::new();
    shell.write("text", "Café Straße ||| x\nCafe\u{301} STRASSE ||| x\nCafé Straße ||| x\n");
    let words = |options| {
        let links = "<(yes '0-0 1-0' 2> /dev/null | head -n 3)";
        shell.ok(&format!("tokid {options} text | lexicon --links {links} | cut -f 1,3"))
    };
    assert_eq!(words(""), "Café\t3\nStraße\t3\n");
    assert_eq!(words("--keep-case"), "Café\t3\nStraße\t2\nSTRASSE\t1\n");
}

#[test]
fn a_bad_line_gets_an_empty_line_and_harms_no_other() {
    let shell = Shell::with_corpus(60);
    let corpus = String::from_utf8(shell.read("corpus.txt")).unwrap();
    let insert = |text: &str, line: &str| {
        let at = text.match_indices('\n').nth(6).unwrap().0 + 1;
        format!("{}{line}\n{}", &text[..at], &text[at..])
    };
    let expected = insert(&shell.ok("bayalign corpus.txt"), "");
    for (line, cause) in [
        ("", "blank"),
        (" \t ", "blank"),
        ("new words |||", "target side is empty"),
        ("||| new words", "source side is empty"),
        ("new words", "no `|||` or tab"),
        ("a ||| b ||| c", "more than one separator"),
        (&("w ".repeat(2001) + "||| x"), "2001 tokens, over the limit of 2000"),
        (&("w".repeat(3 << 20) + " ||| x"), "over 1 MiB"),
    ] {
        shell.write("text", insert(&corpus, line));
        assert_eq!(shell.says(0, "bayalign text", &["text:8: ", cause]), expected);
        shell.says(1, "bayalign --strict text", &["text:8: ", cause]);
    }
    shell.write("text", corpus + &"\n".repeat(50));
    let (links, said) = shell.exits(0, "bayalign text");
    assert_eq!((links.lines().count(), said.lines().count()), (110, 6));
    assert!(said.contains("50 of 110 lines"), "{said}");
    shell.write("text", "a,x\n\"b\nc\",y\nd,z z\ne,z\nf,z\n");
    assert_eq!(tokens(&shell, "--csv"), [[1, 1], [2, 1], [0, 0], [1, 2], [1, 1], [1, 1]]);
}

#[test]
fn extreme_pairs_are_aligned_alone_and_among_others() {
    let shell = Shell::with_corpus(60);
    let words =
        |letter, count| Vec::from_iter((0..count).map(|n| format!("{letter}{n}"))).join(" ");
    for pair in [
        format!("{} ||| {}", words('a', 1500), words('x', 1500)),
        format!("a ||| {}", words('x', 400)),
        format!("{} ||| x", words('a', 400)),
        format!("{}||| {}", "a ".repeat(500), "x ".repeat(500)),
        "a|||b".into(),
    ] {
        shell.write("pair", pair + "\n").ok("cat corpus.txt pair > text");
        // Outside links are checked against the number of lines and of tokens.
        let score =
            shell.says(0, "bayalign --scores pair | tee links | cut -f 2", &["too few pairs"]);
        shell.ok("tokid --links links pair -o state");
        assert!((0.0..=1.0).contains(&score.trim().parse::<f64>().unwrap()), "{score}");
        assert!(shell.aer("bayalign text | tee links") < shell.aer("bayalign corpus.txt") + 15.0);
        shell.ok("tokid --links links text -o state");
    }
    assert_eq!(shell.ok("bayalign < /dev/null"), "");
    assert_eq!(shell.ok("printf '\\xef\\xbb\\xbf' | bayalign"), "");
    assert_eq!(shell.says(1, "echo 'a |||' | bayalign", &["<stdin>:1: ", "nothing to learn"]), "");
}

#[cfg(target_os = "linux")]
#[test]
fn an_endless_line_is_skipped_in_little_memory() {
    let script = "(head -c 400M /dev/zero; echo; echo 'a ||| x') |
        (ulimit -d 60000; bayalign --threads 1) | wc -l";
    assert_eq!(Shell::new().says(0, script, &["<stdin>:1: the line is over 1 MiB"]), "2\n");
}

#[test]
fn a_full_or_missing_temporary_folder_is_named_and_leaves_nothing() {
    let shell = Shell::new();
    shell.write("text", "a b c d e f g h ||| s t u v w x y z\n".repeat(100_000));
    // A limit on the size of files makes writes fail as a full disk does.
    let full = "mkdir scratch; trap '' XFSZ; ulimit -f 100; TMPDIR=scratch bayalign text -o links";
    shell.says(1, full, &["temporary file in scratch", "TMPDIR"]);
    shell.says(1, "TMPDIR=absent bayalign text -o links", &["temporary file in absent", "TMPDIR"]);
    assert_eq!(shell.ok("find . -type f"), "./text\n");
}

#[test]
fn no_layout_makes_an_answer_wait_for_the_next_line() {
    let shell = shell();
    shell.ok("bayalign clean --save-counts counts -o links");
    for (options, lines) in [
        ("", [&b"\xef\xbb\xbf\n"[..], b"door ||| puerta\r\n"]),
        ("--encoding cp1252", [b"\n", b"caf\xe9 ||| caf\xe9\n"]),
        ("", [b"\n", b"{\"en\": \"door\", \"es\": \"puerta\"}\n"]),
        (
            "--columns en,es",
            [
                b"<tmx>\n<tu></tu>",
                b"<tu><tuv lang='en'><seg>door</seg></tuv><tuv lang='es'><seg>puerta</seg></tuv></tu></tmx>",
            ],
        ),
        ("--columns en,es", [b"en,es\n", b"door,\"puerta\"\n"]),
    ] {
        let mut command = shell.command(&format!("bayalign -q --counts counts {options}"));
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let mut answers = BufReader::new(child.stdout.take().unwrap()).lines();
        for (line, answer) in lines.into_iter().zip(["", "0-0"]) {
            child.stdin.as_mut().unwrap().write_all(line).unwrap();
            assert_eq!(answers.next().unwrap().unwrap(), answer, "{options}");
        }
        assert!(child.wait().unwrap().success());
    }
}
