//! What makes a word, and the versions of those rules.

use serde_json::{Value, json};

use crate::common::Shell;

#[test]
fn placeholders_options_and_menu_entries_stay_whole() {
    let shell = Shell::new();
    let whole = "%PRODUCTNAME $(ARG1) %.*s $1 --dry-run $name$ $HOME Pre~view E&xit &amp; ~Open";
    shell.write("c", format!("{whole} ||| a--b $1.50 R & D 5~10 %C3\n"));
    assert_eq!(
        shell.ok("split-words c"),
        format!("{whole} ||| a - - b $ 1.50 R & D 5 ~ 10 % C3\n")
    );
    assert!(shell.ok("split-words --token-rules 1 c").starts_with("% PRODUCTNAME $ ( ARG1 ) "));
}

#[test]
fn a_model_remembers_to_keep_words_whole() {
    let shell = Shell::new();
    let words = ["mag-aral", "ng'ombe", "ch'aska", "o'g'il", "o‘g‘il"];
    shell.write("c", format!("{} ||| 'a' - b\n", words.join(" ")));
    shell.ok("bayalign -q --raw --whole-words c --save-counts model -o links");
    let record: Value = shell.ok("bayalign --counts model --format jsonl c").parse().unwrap();
    assert_eq!(record["source"], json!(words));
    assert_eq!(record["target"], json!(["'", "a", "'", "-", "b"]));
    shell.says(1, "tokid --raw c | decode --counts model", &["--whole-words"]);
}

#[test]
fn unseen_characters_and_shortcut_marks_change_no_link_but_keep_their_place() {
    let shell = Shell::new();
    shell.ok(r"cp $PROJECT/examples/corpus.txt c
        sed -E '1~2s/([a-z]{3})([a-z]{2})/\1\xc2\xad\2/; 1~3s/ ([a-z]{2})([a-z]{2}) / \1~\2 /' c > marked");
    for flag in ["", "--raw"] {
        shell.ok(&format!("bayalign {flag} marked | cmp - <(bayalign {flag} c)"));
    }
    shell.write("c", "Zei\u{ad}tung _File ||| a\n");
    let record: Value = shell.ok("bayalign -q --raw --format jsonl c").parse().unwrap();
    assert_eq!(record["source_spans"], json!([[0, 8], [9, 14]]));
}

#[test]
fn a_model_or_a_checkpoint_reads_text_by_its_own_rules() {
    let shell = Shell::with_corpus(100);
    shell.ok("echo 'E&xit now ||| Sa~lir ya' | tee -a corpus.txt > new
        bayalign --raw --token-rules 1 corpus.txt --save-counts old --checkpoint run -o links
        bayalign --raw corpus.txt --checkpoint run | cmp - links");
    let tokens = |flags: &str| {
        let script = format!("bayalign {flags} --format jsonl new");
        shell.ok(&script).parse::<Value>().unwrap()["source"].as_array().unwrap().len()
    };
    assert_eq!([tokens("--counts old"), tokens("--prior old"), tokens("-q --raw")], [4, 4, 2]);
    shell.says(1, "tokid --raw corpus.txt | sample --checkpoint run", &["--token-rules was 1"]);
    shell.ok("tokid --raw new | sample --prior old | sum-counts - old -o sum");
}

#[test]
fn no_link_is_printed_with_less_than_the_threshold() {
    let shell = Shell::new();
    for threshold in [0.3, 0.5, 0.9] {
        let flags = format!("--threshold {threshold} $PROJECT/examples/corpus.txt");
        let mut counts = Vec::new();
        for line in shell.ok(&format!("bayalign --format jsonl {flags}")).lines() {
            let record: Value = line.parse().unwrap();
            let probabilities = record["probabilities"].as_array().unwrap();
            assert!(probabilities.iter().all(|it| it.as_f64().unwrap() >= threshold), "{line}");
            counts.push(probabilities.len());
        }
        let plain = shell.ok(&format!("bayalign {flags}"));
        assert!(plain.lines().map(|line| line.split_whitespace().count()).eq(counts));
    }
}

#[test]
fn a_tiny_corpus_of_recurring_words_shows_its_word_order() {
    let nouns = [("car", "coche"), ("dog", "perro"), ("book", "libro"), ("hat", "sombrero")];
    let adjectives = [("red", "rojo"), ("big", "grande"), ("old", "viejo"), ("new", "nuevo")];
    for size in [3, 4] {
        let mut corpus = String::new();
        for (noun, nombre) in &nouns[..size] {
            for (adjective, adjetivo) in &adjectives[..size] {
                corpus += &format!("{adjective} {noun} ||| {nombre} {adjetivo}\n");
            }
        }
        assert_eq!(
            Shell::new().write("c", corpus).ok("bayalign c"),
            "0-1 1-0\n".repeat(size * size)
        );
    }
}

#[test]
fn only_commands_that_draw_list_a_seed() {
    let shell = Shell::with_corpus(5);
    assert!(
        shell.ok("sample --help").contains("--seed")
            && !shell.ok("tokid --help").contains("--seed")
    );
    shell.ok("tokid --seed 2 corpus.txt | cmp - <(tokid corpus.txt)");
}
