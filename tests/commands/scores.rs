//! What a score makes of faults in a pair's text, and of corpora that cannot be judged.

use serde_json::Value;

use crate::common::Shell;

/// A shell with the example corpus in `c`, and its sides in `c.en` and `c.es`.
fn with_example() -> Shell {
    let shell = Shell::new();
    shell.ok("cp $PROJECT/examples/corpus.txt c
        sed 's/ ||| .*//' c > c.en; sed 's/.* ||| //' c > c.es");
    shell
}

fn records(printed: &str) -> Vec<Value> {
    printed.lines().map(|line| line.parse().unwrap()).collect()
}

fn count_kept(records: &[Value]) -> usize {
    records.iter().filter(|record| record["score"].as_f64().unwrap() >= 0.5).count()
}

/// What is printed for `pair` at the end of the example corpus.
fn judged(shell: &Shell, pair: &str, flags: &str) -> Value {
    shell.write("pair", format!("{pair}\n"));
    let script = format!("cat c pair | bayalign {flags} --scores --format jsonl | tail -n 1");
    shell.ok(&script).parse().unwrap()
}

#[test]
fn faults_in_the_text_are_dropped_and_named() {
    let shell = with_example();
    for (pair, reason) in [
        ("the train leaves at 10 or at 12 . ||| el tren sale a las 15 o a las 19 .", "numbers"),
        ("my sister has 3 dogs . ||| mi hermana tiene 4 perros .", "numbers"),
        ("12345 ||| 99871", "numbers"),
        ("the car is %s ||| el coche es %d", "placeholders"),
        ("the house of {name} ||| la casa de {nombre}", "placeholders"),
        ("the child is small . ||| el niÃ±o es pequeÃ±o .", "encoding"),
        ("<range> ||| <range>", "copy"),
        ("[Music] ||| [Music]", "copy"),
        ("N/A ||| N/A", "copy"),
        ("... ||| ...", "copy"),
        ("mi hermana tiene un perro . ||| my sister has a dog .", "swapped"),
    ] {
        for flags in ["", "--raw"] {
            assert_eq!(judged(&shell, pair, flags)["reason"], reason, "{pair} {flags}");
        }
    }
    assert_eq!(count_kept(&[judged(&shell, "qwe rtyu iopa ||| zxc vbnm lkjh", "")]), 0);
}

#[test]
fn other_ways_to_write_the_same_thing_cost_nothing() {
    let shell = with_example();
    for pair in [
        "the house has 1,000.5 books . ||| la casa tiene 1.000,5 libros .",
        "my sister has two dogs . ||| mi hermana tiene 2 perros .",
        "my sister has two dogs and 3 cats . ||| mi hermana tiene 2 perros y tres gatos .",
        "the train leaves at 3 pm . ||| el tren sale a las 15:00 .",
        "the %s is in the %d house . ||| el %1$s está en la casa %2$d .",
    ] {
        let record = judged(&shell, pair, "");
        let part = |name: &str| record["score_parts"][name].as_f64().unwrap();
        assert!(part("numbers") > 0.98 && part("placeholders") > 0.98, "{record}");
        assert_eq!(count_kept(&[record]), 1, "{pair}");
    }
}

#[test]
fn a_transliteration_is_no_copy() {
    let shell = with_example();
    let translated = |pair| judged(&shell, pair, "")["score_parts"]["translated"].as_f64().unwrap();
    assert!(translated("form navigator ||| навигатор форм") > 0.5);
    assert!(translated("form navigator ||| navigator form") < 0.5);
}

#[test]
fn pairs_with_exchanged_sides_are_dropped_and_named() {
    let script = r"sed -E '0~10s/(.*) [|]{3} (.*)/\2 ||| \1/' c | bayalign --scores --format jsonl";
    let records = records(&with_example().ok(script));
    let swapped = Vec::from_iter(records.iter().skip(9).step_by(10));
    let named = swapped.iter().filter(|record| record["reason"] == "swapped").count();
    assert!(5 * named >= 4 * swapped.len(), "{named} of {}", swapped.len());
    assert!(count_kept(&records) + 1 >= records.len() - named);
}

#[test]
fn a_corpus_without_translations_is_named_and_dropped() {
    let shell = with_example();
    shell.ok("shuf --random-source c c.es > shuffled");
    let script = "bayalign --scores --format jsonl -s c.en -t shuffled";
    let (printed, said) = shell.exits(0, script);
    assert!(said.lines().count() == 1 && said.contains("almost nothing in this text"), "{said}");
    assert!(count_kept(&records(&printed)) < 30);
    shell.says(0, "bayalign -s c.en -t shuffled", &["almost nothing in this text"]);
}

#[test]
fn the_warning_says_which_side_is_ahead_and_by_how_much() {
    let shell = Shell::with_corpus(1000);
    shell.ok("sed 's/ ||| .*//' corpus.txt > c.f; sed 's/.* ||| //' corpus.txt > c.e
        bayalign corpus.txt --save-counts model -o links
        lose() { sed $1d $2; tail -n $3 $2; }
        lose 501 c.e 1 > e-1; lose 301,303 c.f 3 > f-3; lose 1,2 c.e 2 > e-2; lose 501,600 c.e 100 > e-100");
    for (files, expected) in [
        ("-s c.f -t e-1", "the target is 1 line ahead"),
        ("-s f-3 -t c.e", "the source is 3 lines ahead"),
        ("-s c.f -t e-2", "the target is 2 lines ahead"),
        ("-s c.f -t e-100", "may be out of step"),
    ] {
        shell.says(0, &format!("bayalign {files}"), &[expected]);
        shell.says(0, &format!("bayalign --counts model {files}"), &[expected]);
    }
}

#[test]
fn scores_of_a_few_pairs_come_with_a_warning_unless_a_model_helps() {
    let shell = with_example();
    shell.ok("head -n 10 c > few; tail -n +11 c | bayalign --save-counts model -o links");
    shell.says(0, "bayalign --scores few", &["under 25 pairs", "--counts"]);
    shell.ok(
        "bayalign few; bayalign --scores --counts model few; bayalign --scores --prior model few",
    );
}

#[test]
fn a_saved_model_scores_with_its_own_weights() {
    let shell = with_example();
    shell.ok("tokid c | sample -o state; sum-counts state -o model");
    let weights = include_bytes!("../../src/joint/score/weights.json");
    for file in ["state", "model"] {
        assert!(memchr::memmem::find(&shell.read(file), weights).is_some(), "{file}");
    }
    // A model of format 3 has the four parts that were set by hand.
    let old = "$PROJECT/tests/fixtures/format-3-runs";
    let script = format!("decode -q --joint --scores --format jsonl {old}/sampled.state.zst");
    let record: Value = shell.ok(&format!("{script} | sed -n 1p")).parse().unwrap();
    assert_eq!(record["score_parts"].as_object().unwrap().len(), 4);
}
