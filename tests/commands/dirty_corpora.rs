//! The default model on what real corpora hold: repeats, false pairs and unlike word order.

use std::collections::BTreeMap;

use crate::common::{Shell, synthetic_corpus};

fn pairs(count: usize, seed: u64) -> Vec<[String; 2]> {
    let corpus = synthetic_corpus(count, seed).0;
    let sides = corpus.lines().filter_map(|line| line.split_once(" ||| "));
    sides.map(|(source, target)| [source.into(), target.into()]).collect()
}

fn text(pairs: &[[String; 2]]) -> String {
    pairs.iter().map(|pair| pair.join(" ||| ") + "\n").collect()
}

#[test]
fn exact_repeats_change_no_link_and_no_score() {
    let shell = Shell::with_corpus(400);
    shell.ok("echo 'a b c ||| no pq' >> corpus.txt");
    let once = shell.ok("bayalign --scores corpus.txt");
    assert_eq!(shell.ok("cat corpus.txt corpus.txt | bayalign --scores"), once.repeat(2));
    // The flood has more tokens than the warm-up takes.
    let flood = "awk 'BEGIN { for (n = 0; n < 100000; n++) print \"a B c ||| no pq\" }'";
    let flooded = shell.ok(&format!("({flood}; cat corpus.txt) | bayalign --scores | tail -n 401"));
    assert_eq!(flooded, once);
}

#[test]
fn a_false_pair_gains_nothing_from_near_repeats() {
    let shell = Shell::with_corpus(400);
    let lie = "uno dos tres cuatro cinco seis siete ocho ||| wax wem wiq wob wuz xab xek xif";
    shell.ok(&format!(
        "cp corpus.txt c; printf '%s\\n' '{lie}' '{lie} !' '? {lie}' '? {lie} !' >> c"
    ));
    let scores = shell.ok("bayalign --scores c | tail -n 4 | cut -f 2");
    assert!(scores.lines().all(|score| score.parse::<f32>().unwrap() < 0.5), "{scores}");

    shell.ok("cp $PROJECT/examples/corpus.txt c; cp $PROJECT/examples/corpus.gold gold");
    let with_copies = shell.aer("(cat c; sed 's/ ||| / ! ||| /; s/$/ !/' c) | bayalign");
    assert!(with_copies < shell.aer("bayalign c") + 1.5, "{with_copies}");
}

#[test]
fn a_flood_of_near_repeats_is_swept_whole_only_once_and_gains_nothing() {
    let shell = Shell::with_corpus(400);
    let alone = shell.aer("bayalign corpus.txt");
    shell.ok(r#"seq 2000 | sed 's/.*/uno dos tres cuatro cinco seis siete & ||| wax wem wiq wob wuz xab xek &/' |
        cat corpus.txt - > flooded"#);
    let progress = shell.exits(0, "bayalign --progress --scores flooded > scored").1;
    let swept = progress.lines().filter_map(|line| line.split_once(" pairs ")?.1.parse().ok());
    let swept: Vec<f32> = swept.collect();
    assert!(matches!(swept[..], [.., 400.0..1000.0, 2400.0]), "{progress}");
    assert!(shell.aer("cat scored") < alone + 1.0);
    assert_eq!(shell.ok("tail -n 2000 scored | awk -F '\t' '$2 >= 0.5' | wc -l"), "0\n");
}

#[test]
fn shards_count_a_repeat_once_wherever_it_stands() {
    let shell = Shell::with_corpus(300);
    // Shards 1 and 2 are the same text, 3 overlaps them, and 4 has near-repeats.
    // A large group of those lies partly in 3 too.
    shell.ok("head -n 200 corpus.txt | tee 1 > 2; tail -n 150 corpus.txt > 3
        head -n 50 corpus.txt | sed 's/$/ zu/' > 4
        seq 60 | sed 's/.*/ab cd ef gh ba dc fe & ||| no pq rs tv on qp sr &/' | tee -a 4 | tail -n 9 >> 3
        for shard in 1 2 3 4; do tokid $shard -o $shard.state; done
        sum() { sum-counts 1.state 3.state -o a; sum-counts 2.state 4.state | sum-counts a - -o all; }
        sum
        for sweep in 1 2 3 4 5 6; do
            for shard in ?.state; do sample --counts all $shard -o $shard; done
            sum
        done");
    assert_eq!(
        shell.ok("for shard in ?.state; do decode --joint --scores --counts all $shard; done"),
        shell.ok("cat 1 2 3 4 | bayalign --scores")
    );
}

#[test]
fn a_state_that_is_not_among_the_shards_is_refused() {
    let shell = Shell::with_corpus(300);
    shell.ok(
        "bayalign corpus.txt --save-counts model -o links; tokid corpus.txt | sum-counts -o unswept
        head -n 100 corpus.txt | tokid -o untrained; sample untrained -o other",
    );
    for script in [
        "decode --counts model other",
        "sample --counts model other",
        "sample --counts unswept untrained",
    ] {
        shell.says(1, script, &["not among the shards", "--prior"]);
    }
    shell.ok("tokid corpus.txt | sample | decode --joint --counts model | cmp - links");
}

#[test]
fn a_warm_up_sweep_keeps_the_links_of_the_other_pairs() {
    let shell = Shell::with_corpus(45_000);
    let links = |script: &str| {
        let json = shell.ok(&format!("{script} | sum-counts | show-state --json"));
        json.parse::<serde_json::Value>().unwrap()["links"].as_f64().unwrap()
    };
    shell.ok("tokid --links gold corpus.txt -o state");
    assert!(links("sample --iterations 1 state") > 0.95 * links("sample --iterations 0 state"));
}

#[test]
fn word_order_is_learnt() {
    let shell = Shell::with_corpus(400);
    let straight = shell.aer("bayalign corpus.txt");
    let mut pairs = pairs(400, 1);
    let gold = String::from_utf8(shell.read("gold")).unwrap();
    let mut mirrored = String::new();
    for ([_, target], links) in pairs.iter_mut().zip(gold.lines()) {
        let last = target.split(' ').count() - 1;
        for (i, j) in links.split(' ').filter_map(|link| link.split_once('-')) {
            mirrored += &format!("{i}-{} ", last - j.parse::<usize>().unwrap());
        }
        mirrored += "\n";
        *target = Vec::from_iter(target.rsplit(' ')).join(" ");
    }
    shell.write("reversed", text(&pairs)).write("gold", mirrored);
    assert!(shell.aer("bayalign reversed") < straight + 1.0);
    assert!(shell.ok("bayalign $PROJECT/examples/corpus.txt").starts_with("0-0 1-2 2-1 "));
}

#[test]
fn small_regular_text_is_aligned_by_its_words() {
    let (shell, mut corpus, mut expected) = (Shell::new(), String::new(), String::new());
    for (noun, danh) in [("teacher", "giáo viên"), ("car", "xe hơi"), ("cat", "mèo"), ("hat", "mũ")]
    {
        for (adjective, tinh) in [("big", "to"), ("nice", "đẹp"), ("young", "trẻ"), ("odd", "lạ")]
        {
            for (verb, dong) in [("need", "cần"), ("want", "muốn")] {
                corpus += &format!("we {verb} {adjective} {noun} ||| ta {dong} {danh} {tinh}\n");
                expected +=
                    ["0-0 1-1 2-3 3-2\n", "0-0 1-1 2-4 3-2 3-3\n"][usize::from(danh.contains(' '))];
            }
        }
    }
    shell.write("c", corpus);
    assert_eq!(shell.ok("bayalign c"), expected);
    assert_eq!(shell.ok("bayalign --thorough c"), expected);
}

#[test]
fn each_kind_of_false_pair_scores_low_and_is_named() {
    let (mut pairs, others) = (pairs(3000, 1), pairs(3000, 2));
    let mut kinds = Vec::new();
    for (line, [source, target]) in pairs.iter_mut().enumerate() {
        let words = Vec::from_iter(target.split(' '));
        let kind = if words.len() < 8 { 9 } else { line % 20 };
        kinds
            .push(["unrelated", "copy", "partial", "partial", "wrong-language"].get(kind).copied());
        *target = match kind {
            0 => others[line][1].clone(),
            1 => source.clone(),
            2 => words[..words.len() / 3].join(" "),
            3 => format!("{target} {} {}", others[line][1], others[line - 1][1]),
            4 => target.replace('n', "ш").replace('o', "ю").replace('p', "ж").replace('q', "я"),
            _ => continue,
        };
    }
    let shell = Shell::new();
    let lines = shell.write("c", text(&pairs)).ok("bayalign --scores --format jsonl c");
    let mut tallies = BTreeMap::<_, [u32; 3]>::new();
    for (line, kind) in lines.lines().zip(kinds) {
        let line: serde_json::Value = line.parse().unwrap();
        let score = line["score"].as_f64().unwrap();
        let parts = line["score_parts"].as_object().unwrap().values();
        assert!((parts.map(|it| it.as_f64().unwrap()).product::<f64>() - score).abs() < 1e-3);
        let [all, kept, named] = tallies.entry(kind).or_default();
        *all += 1;
        *kept += u32::from(score >= 0.5);
        *named += u32::from(line["reason"].as_str() == kind);
    }
    for (kind, [all, kept, named]) in tallies {
        let wrong = if kind.is_none() { all - kept } else { kept };
        assert!(20 * wrong <= all && 4 * named >= 3 * all, "{kind:?}: {all} {kept} {named}");
    }
    let bad = shell.ok("(cat c; echo) | bayalign -q --scores --format jsonl | tail -n 1");
    assert!(bad.ends_with("\"score\":0.0000,\"reason\":\"bad-line\"}\n"), "{bad}");
}

#[test]
fn dialects_are_kept_though_many_lines_are_the_same() {
    let shell = Shell::new();
    let dialect = |[source, _]: [String; 2]| [source.clone(), source.replace("ab", "aab")];
    shell.write("c", text(&Vec::from_iter(pairs(600, 1).into_iter().map(dialect))));
    assert_eq!(shell.ok("bayalign --scores c | awk -F '\t' '$2 < 0.5' | wc -l").trim(), "0");
}

#[test]
fn lines_out_of_step_are_named_and_dropped() {
    let shell = Shell::with_corpus(1000);
    shell.ok("sed 's/ ||| .*//' corpus.txt > c.f; sed 's/.* ||| //; 501d' corpus.txt > c.e; echo zu >> c.e");
    for flags in ["", "--scores"] {
        let (printed, said) = shell.exits(0, &format!("bayalign {flags} -s c.f -t c.e"));
        let line = said.split("about line ").nth(1).and_then(|rest| rest.split(',').next());
        assert!(line.unwrap().parse::<u32>().unwrap().abs_diff(501) < 10, "{said}");
        assert!(said.lines().count() == 1 && said.contains("out of step"), "{said}");
        let kept = printed.lines().skip(500).filter_map(|line| line.split_once('\t'));
        assert!(kept.filter(|(_, score)| *score >= "0.5").count() < 25);
    }
}

#[test]
fn a_corpus_that_is_mostly_false_is_named_and_mostly_dropped() {
    let mut pairs = pairs(1500, 1);
    (200..1499).for_each(|at| pairs[at][1] = pairs[at + 1][1].clone());
    let shell = Shell::new();
    let printed = shell.write("c", text(&pairs)).says(0, "bayalign --scores c", &["about line"]);
    let kept = Vec::from_iter(printed.lines().map(|it| it.rsplit('\t').next().unwrap() >= "0.5"));
    let count = |kept: &[bool]| kept.iter().filter(|&&is_kept| is_kept).count();
    let [right, wrong] = [count(&kept[..200]), count(&kept[200..])];
    assert!(right > 150 && wrong < 100, "{right} of 200 true pairs, and {wrong} of 1300 false");
}

#[test]
fn a_short_pair_is_dropped_if_its_names_differ() {
    let script = r#"awk -F ' [|][|][|] ' 'BEGIN { split("ada bruno chen dmitri eko fatima", name, " ") }
            { n = name[NR % 6 + 1]; print n " : " $1 " ||| " n " : " $2 }' $PROJECT/examples/corpus.txt > c
        echo 'ada , chen , eko : good morning . ||| ada , chen , eko : buenos días .' >> c
        echo 'ada , chen , eko : the red car . ||| bruno , dmitri , fatima : el coche rojo .' >> c
        bayalign --scores c | tail -n 2 | cut -f 2"#;
    let scores = Shell::new().ok(script);
    assert_eq!(Vec::from_iter(scores.lines().map(|it| it >= "0.5")), [true, false], "{scores}");
}

#[test]
fn text_that_does_not_fit_a_saved_model_gets_a_warning() {
    let shell = Shell::with_corpus(500);
    shell.write("new", synthetic_corpus(300, 2).0);
    shell.ok(
        "bayalign corpus.txt --save-counts model -o links; bayalign --scores --counts model new",
    );
    for (change, warning) in [
        ("sed -E 's/(.*) [|]{3} (.*)/\\2 ||| \\1/'", "target language first"),
        ("tr nopq wxyz", "another language"),
        ("sed -E 's/([n-v])([n-v])/\\1@@ \\2/g'", "--pieces"),
    ] {
        shell.says(0, &format!("{change} < new | bayalign --counts model"), &[warning]);
    }
    for flag in ["--counts", "--prior"] {
        let script = format!("bayalign --scores {flag} model corpus.txt");
        shell.says(0, &script, &["trained on much of this text", "`bayalign --scores` alone"]);
    }
}

#[test]
fn too_little_text_gets_a_note_and_none_makes_no_model() {
    let shell = Shell::with_corpus(300);
    shell.says(0, "head -n 1 corpus.txt | bayalign", &["too few pairs to learn from", "--prior"]);
    shell.says(1, "printf 'a |||\\nb |||\\n' | bayalign --save-counts empty", &[]);
    assert!(!shell.path("empty").exists());
    shell.ok("printf 'a |||\\n' | tokid -q | sample | sum-counts -o empty");
    shell.says(1, "bayalign --counts empty corpus.txt", &["was trained on no pairs"]);
}

#[test]
fn the_filter_recipe_drops_mismatched_pairs() {
    let shell = Shell::with_corpus(600);
    shell.ok("sed 's/ ||| .*//' corpus.txt > c.f
        sed 's/.* ||| //' corpus.txt > true
        (head -n 30 true | tac; tail -n +31 true) > c.e
        paste c.f c.e > mixed; head -n 30 mixed > false");
    let make = "make -s -f $PROJECT/pipelines/filter.mk";
    let count = |script: &str| shell.ok(script).trim().parse::<u32>().unwrap();
    let report = shell.ok(&format!("{make} CORPUS=mixed"));
    assert!(report.contains("of 600 lines") && report.contains("dropped as unrelated"), "{report}");
    shell.ok("sort filtered/{kept,dropped}/mixed | cmp - <(sort mixed)");
    let caught = count("grep -cFxf false filtered/dropped/mixed");
    assert!(caught >= 20 && count("wc -l < filtered/dropped/mixed") <= caught + 10, "{caught}");
    shell.ok(&format!("{make} SOURCE=c.f TARGET=c.e"));
    shell.ok("paste filtered/kept/c.f filtered/kept/c.e | cmp - filtered/kept/mixed");
    let again = shell.ok(&format!("{make} --no-silent SOURCE=c.f TARGET=c.e MIN_SCORE=0"));
    assert!(again.contains("kept 600 of 600") && !again.contains("bayalign --scores"), "{again}");
    shell.ok(&format!("(echo 'id;f;e'; nl -w1 mixed | tr '\t' ';') | gzip > table.gz
        {make} CORPUS=table.gz BAYALIGN_FLAGS=\"--seed 1 --csv=';' --columns f,e --header\"
        gzip -dc filtered/kept/table.gz | tail -n +2 | cut -d ';' -f 2,3 | tr ';' '\t' | cmp - filtered/kept/mixed"));
    shell.says(2, &format!("{make} CORPUS=c.f MIN_SCORE=0,5"), &["from 0 to 1"]);
}
