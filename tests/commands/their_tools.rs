//! Files and flags of GIZA++, Moses and fast_align, and the recipes that serve them.

use crate::common::{Shell, synthetic_corpus};

/// A shell with a corpus as `c.f` and `c.e` too, its `state`, and `both` directions' links.
fn trained() -> Shell {
    let shell = Shell::with_corpus(200);
    shell.ok("sed 's/ ||| .*//' corpus.txt > c.f; sed 's/.* ||| //' corpus.txt > c.e
        tokid corpus.txt | sample -o state; decode state -o both");
    shell
}

#[test]
fn outside_links_come_back_as_they_went_in() {
    let shell = Shell::with_corpus(100);
    shell.ok("sed -i '1s/^/\\n/; 9s/|||.*/|||/; $s/$/\\n/' corpus.txt
        tokid -q corpus.txt | sample -o state; decode state -o both
        decode state --forward -o forward; decode state --reverse -o reverse
        decode state --forward --format giza -o forward.A3
        decode state --reverse --format giza | gzip > reverse.A3.gz");
    for (options, columns) in [
        ("--links both", "1,2"),
        ("--links <(decode --scores state)", "1,2"),
        ("--links forward --links reverse", "1,2"),
        ("--links forward.A3 --links reverse.A3.gz", "1,2"),
        ("--links forward", "1"),
        ("--links <(sed 's/$/ ||| -31.4/' reverse)", "2"),
        ("--links <(sed -E 's/([0-9]+)-([0-9]+)/\\2-\\1/g' forward) --swap", "1"),
        ("--links forward.A3", "1"),
        ("--links reverse.A3.gz", "2"),
    ] {
        shell.ok(&format!(
            "tokid -q {options} corpus.txt | decode | cut -f {columns} | cmp - <(cut -f {columns} both)"
        ));
    }
    shell.ok("symmetrise forward.A3 reverse.A3.gz | cmp - <(symmetrise both)");
    shell.says(1, "symmetrise forward.A3 forward.A3", &["the two directions of one corpus"]);
    shell.says(0, "bayalign --links both corpus.txt | wc -l | grep -qx 102", &[]);
}

#[test]
fn one_column_serves_both_directions_and_misfits_name_their_cause() {
    let shell = Shell::new();
    shell.write("text", "a b ||| x y z\na b ||| x y z\n");
    let import = |links: &str, options: &str| {
        shell.write("links", links);
        format!("tokid text --links links {options} -o state; decode state")
    };
    let expected = "0-0 0-1 1-2\t0-0 1-1\n\t\n";
    assert_eq!(shell.ok(&import("1-1 0-1 0-0 1-2\n\n", "")), expected);
    assert_eq!(shell.ok(&import("2-2 1-2 1-1 2-3\n\n", "--one-based")), expected);
    shell.says(0, &import("0-0 1-0\t0-0\n\n", ""), &["links:1: ", "forward links must come first"]);
    for (links, message) in [
        ("1-1\n1-1 2-3\n", "links:2: link 2-3 is outside its pair of 2 source and 3 target tokens"),
        ("1-1\n1-1 2-3\n", "--one-based"),
        ("0-0\n0-0 2-1\n", "--swap"),
        ("0-0\n0-0 5-5\n", "--split unicode"),
        ("0-0\n", "links has 1 line but the corpus has 2"),
        ("9-9\n0-0\n0-0\n", "links has 3 lines but the corpus has 2"),
    ] {
        shell.says(1, &import(links, ""), &[message]);
    }
    shell.says(2, "tokid --links - < text", &["only one input"]);
}

#[test]
fn a3_is_read_as_giza_writes_it() {
    let shell = Shell::new();
    let record = |number: u32, rest: &str| {
        format!(
            "# Sentence pair ({number}) source length 2 target length 3 alignment score : 2e-05\n{rest}"
        )
    };
    let good = "x y z \nNULL ({ 2 }) ({ ({ 3 1 }) NULL ({ }) \n";
    shell.write("gold", "0-0 0-2\n").write("A3", record(1, good));
    assert_eq!(shell.aer("cat A3"), 0.0);
    shell.write("A3", record(1, good) + &record(5, good));
    shell.says(0, "score-aer A3 A3", &["A3:4: pair 5 follows pair 1"]);
    for (rest, message) in [
        ("x y z\n", "A3:1: the file ends inside"),
        ("x y z\nNULL ({ }) a ({ 4 })\n", "A3:3: position 4 is outside the 3 tokens"),
        ("x y z\nNULL ({ }) a ({ 1\n", "A3:3: expected `NULL ({"),
        ("x\nNULL ({ 1 })\nx\n", "A3:4: expected `# Sentence pair`"),
    ] {
        shell.write("A3", record(1, rest)).says(1, "score-aer gold A3", &[message]);
    }
}

/// What Moses's giza2bal.pl takes from an A3 record: line 2's tokens, and line 3's after NULL.
fn a3_sentences(record: &[&str]) -> [String; 2] {
    let groups = record[2].strip_prefix("NULL ({ ").unwrap().split_terminator("}) ").skip(1);
    let words: Vec<_> = groups.map(|group| group.split_once(" ({ ").unwrap().0).collect();
    [record[1].trim_end().into(), words.join(" ")]
}

#[test]
fn the_moses_recipe_lays_out_steps_3_and_4() {
    let shell = trained();
    let make = "make -s -f $PROJECT/pipelines/moses.mk CORPUS=c F=f E=e ROOT_DIR=root";
    let check = |alignment: &str, links: &str| {
        shell.ok(&format!(
            "{make} ALIGNMENT={alignment}; {make} ALIGNMENT={alignment} -q
            {links} | tee links | cmp - root/model/aligned.{alignment}
            lexicon --format moses --links links state | cmp - root/model/lex.f2e
            lexicon --format moses --links links --reverse state | cmp - root/model/lex.e2f"
        ))
    };
    check("grow-diag-final-and", "symmetrise --like symal both");
    check("joint", "decode --joint state");
    check("grow-diag-final-and", "symmetrise --like symal both");
    let files = ["root/giza.e-f/e-f.A3.final.gz", "root/giza.f-e/f-e.A3.final.gz"];
    shell.ok(&format!("{make} giza; symmetrise {} | cmp - <(symmetrise both)", files.join(" ")));
    let [forward, reverse] = files.map(|file| shell.ok(&format!("gzip -dc {file}")));
    let [forward, reverse] = [&forward, &reverse].map(|text| Vec::from_iter(text.lines()));
    let corpus = shell.ok("cat corpus.txt");
    assert_eq!([forward.len(), reverse.len()], [600, 600]);
    for ((forward, reverse), pair) in forward.chunks(3).zip(reverse.chunks(3)).zip(corpus.lines()) {
        let (source, target) = pair.split_once(" ||| ").unwrap();
        assert_eq!(a3_sentences(forward), [target, source]);
        assert_eq!(a3_sentences(reverse), [source, target]);
    }
    shell.says(2, "make -f $PROJECT/pipelines/moses.mk", &["CORPUS=STEM"]);
}

#[test]
fn marians_table_gets_the_last_token_of_any_vocabulary() {
    let shell = Shell::new();
    shell.write("text", "▁a ||| ▁x\n").write("links", "0-0\n").ok("tokid -q text -o state");
    let piece = |text: &str| {
        let piece = [&[0x0a, text.len() as u8], text.as_bytes(), b"\x15\0\0\x80\xbf"].concat();
        [&[0x0a, piece.len() as u8], &piece[..]].concat()
    };
    let model = [piece("</s>"), piece("▁a"), piece("\"ж"), b"\x12\x02\x18\x01".into()].concat();
    let lexicon = "lexicon --format marian --links links state";
    for vocabulary in [
        &model[..],
        "</s>\t0\n▁a\t-1.5\n\"ж\t-9\n".as_bytes(),
        "</s>\r\n▁a\r\n\"ж\r\n\r\n".as_bytes(),
        "</s>: 0\n\"\\\"ж\": 10\n▁a: 9\n".as_bytes(),
        "</s>: 0\n'\"ж': 2\n".as_bytes(),
        "{\"\\\"ж\": 2, \"</s>\": 0}".as_bytes(),
    ] {
        let table = shell.write("vocab", vocabulary).ok(&format!("{lexicon} --vocabulary vocab"));
        assert_eq!(table, "▁x ▁a 1.0000000\n</s> \"ж 0\n");
    }
    shell.says(0, lexicon, &["--vocabulary"]);
    for broken in [&model[..model.len() - 6], b"", b"a b ||| x y\n"] {
        shell.write("vocab", broken);
        shell.says(1, &format!("{lexicon} --vocabulary vocab"), &["vocab is not a vocabulary"]);
    }
    shell.says(2, "lexicon --vocabulary vocab state", &["--format marian"]);
}

#[test]
fn links_between_pieces_are_read_as_they_are_printed() {
    let shell = Shell::with_corpus(200);
    shell.ok(r"sed -E 's/([a-z])([a-z]+)/\1@@ \2/g' corpus.txt > pieces.txt
        tokid corpus.txt | sample -o words; tokid --pieces bpe pieces.txt | sample -o state
        decode --joint state -o links; decode state -o both; tokid -q pieces.txt -o plain
        tokid --pieces bpe --links both pieces.txt | decode | cmp - both
        lexicon --links links state | cmp - <(lexicon words)
        lexicon state | cmp - <(lexicon words)
        lexicon --format marian --links links plain > expected
        lexicon --format marian --links links state | cmp - expected
        lexicon --format marian state | cmp - expected
        show-links --pieces bpe pieces.txt links > picture; grep -q @@ picture");
    shell.says(2, "sum-counts state | lexicon --format marian", &["pass a state"]);
}

#[test]
fn links_of_raw_text_are_read_beside_it() {
    let shell = Shell::with_corpus(200);
    shell.ok(
        r"sed -E 's/ \|\|\| (.*)/! ||| (\1)/' corpus.txt > raw.txt; split-words raw.txt > tokens.txt
        tokid --raw raw.txt | sample -o state; decode --joint state -o links
        lexicon --links links state | cmp - <(tokid tokens.txt | lexicon --links links)
        show-links --raw raw.txt links | cmp - <(show-links tokens.txt links)",
    );
    shell.says(1, "show-links raw.txt links", &["is outside its pair"]);
}

#[test]
fn flags_of_fast_align_and_atools_are_answered_with_commands_that_work() {
    let shell = trained();
    shell.write("new.txt", synthetic_corpus(30, 2).0);
    shell.ok("cp corpus.txt 'my corpus'; cut -f 1 both > forward; cut -f 2 both > reverse");
    for (typed, equivalent) in [
        ("bayalign -i corpus.txt -d -o -v", "decode --joint state; cat forward"),
        ("bayalign -dovr -I5 -i 'my corpus'", "decode --joint state; cat reverse"),
        ("bayalign -i corpus.txt -dov -p table", "decode --joint state; cat forward"),
        ("bayalign -i new.txt -d -s -f table", "bayalign --counts model.counts --scores new.txt"),
        ("symmetrise -i forward -j reverse -c union", "symmetrise -m union both"),
    ] {
        let (_, said) = shell.exits(2, typed);
        let commands: Vec<_> = said.lines().filter(|line| line.starts_with("    ")).collect();
        assert_eq!(shell.ok(&commands.join("\n")), shell.ok(equivalent), "{said}");
    }
    assert!(shell.ok("cat table").contains("<eps>\t"));
    for typed in ["bayalign --nonsense", "bayalign -s c.f", "bayalign -s c.f -t c.e -v"] {
        assert!(!shell.exits(2, typed).1.contains("fast_align"), "{typed}");
    }
}
