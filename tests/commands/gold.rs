//! `--gold`, `--fixed-links` and `fit-gold`; and the words that one side has in excess.

use std::collections::BTreeSet;

use crate::common::{Shell, synthetic_corpus};

/// The synthetic corpus, in which a person links a particle to the next word's partner.
/// It has one before every word whose first letter is among `marked`.
fn with_particles(
    pairs: usize,
    seed: u64,
    marked: &str,
    particle: fn(&str) -> String,
) -> (String, String) {
    let (corpus, gold) = synthetic_corpus(pairs, seed);
    let (mut new_corpus, mut new_gold) = (String::new(), String::new());
    for (pair, links) in corpus.lines().zip(gold.lines()) {
        let (source, target) = pair.split_once(" ||| ").unwrap();
        let words = target.split(' ').filter(|&word| word != "zu");
        let (mut target, mut new_links) = (Vec::new(), Vec::new());
        for (word, link) in words.zip(links.split(' ')) {
            let partner = link.split_once('-').unwrap().0;
            let has_particle = marked.contains(&word[..1]);
            for token in
                [particle(word), word.to_owned()].into_iter().skip(usize::from(!has_particle))
            {
                new_links.push(format!("{partner}-{}", target.len()));
                target.push(token);
            }
        }
        new_corpus += &format!("{source} ||| {}\n", target.join(" "));
        new_gold += &(new_links.join(" ") + "\n");
    }
    (new_corpus, new_gold)
}

/// `gold` covers the whole corpus, and `few` its first 30 lines.
fn shell() -> Shell {
    let (shell, (corpus, gold)) = (Shell::new(), with_particles(1500, 1, "nop", |_| "zu".into()));
    shell.write("corpus.txt", corpus).write("gold", gold).ok("head -n 30 gold > few");
    shell
}

fn sets(lines: &str) -> Vec<BTreeSet<&str>> {
    lines.lines().map(|line| line.split_whitespace().collect()).collect()
}

#[test]
fn a_few_lines_teach_a_convention_that_new_text_follows_too() {
    let shell = shell();
    let without = shell.aer("bayalign corpus.txt --save-counts plain");
    shell.says(
        0,
        "bayalign corpus.txt --gold few --save-counts taught > links",
        &["on 30 gold pairs", "changes AER from"],
    );
    let with = shell.aer("cat links");
    assert!(without > 6.0 && with < without / 3.0, "{with} against {without}");

    let (corpus, gold) = with_particles(300, 2, "nop", |_| "zu".into());
    shell.write("new.txt", corpus).write("gold", gold);
    let [plain, taught] =
        ["plain", "taught"].map(|model| shell.aer(&format!("bayalign --counts {model} new.txt")));
    assert!(taught < plain / 3.0, "{taught} against {plain}");
    assert_eq!(shell.aer("sum-counts taught | bayalign --counts - new.txt"), taught);
}

#[test]
fn annotated_pairs_get_exactly_their_sure_links() {
    let shell = shell();
    shell.ok("sed -i '2s/.*//; 3s/.*/0-2 1?1/; 4s/.*/0?0/' few; sed -i '6s/.*//' corpus.txt; sed -n 3p corpus.txt >> corpus.txt");
    let few = String::from_utf8(shell.read("few")).unwrap().replace("1?1", "").replace("0?0", "");
    for flags in ["", "--threshold 1", "--thorough"] {
        let printed = shell.ok(&format!("bayalign -q corpus.txt --gold few {flags}"));
        let (printed, mut expected) = (sets(&printed), sets(&few));
        assert!(!printed[1].is_empty() || flags == "--threshold 1");
        (expected[1], expected[5]) = (printed[1].clone(), BTreeSet::new());
        assert_eq!(printed[..30], expected);
        assert!(printed[1500] != printed[2], "a repeat of an annotated pair is not annotated");
    }
}

#[test]
fn fixed_links_are_kept_and_the_rest_is_filled_in() {
    let shell = Shell::with_corpus(1000);
    shell.ok("echo 'a b qq c ww ||| xx o yy p zz' >> corpus.txt");
    shell.write("fixed", format!("0-2\n{}2-4 4-0\n", "\n".repeat(999)));
    let [own, printed] =
        ["", "--fixed-links fixed"].map(|flag| shell.ok(&format!("bayalign corpus.txt {flag}")));
    let (own, printed) = (sets(&own), sets(&printed));
    assert!(printed[0].contains("0-2") && !own[0].contains("0-2") && printed[0].len() > 1);
    assert!(printed[1000].is_superset(&["2-4", "4-0"].into()));
    shell.ok("bayalign corpus.txt --fixed-links fixed --save-counts model > /dev/null");
    assert_eq!(shell.ok("echo 'qq ww ||| xx zz' | bayalign --counts model"), "0-1 1-0\n");
}

#[test]
fn pipelines_threads_and_shards_change_no_byte() {
    let shell = shell();
    shell.ok("awk '{ print NR % 40 ? \"\" : $0 }' gold > spread; head -n 900 gold | cut -d ' ' -f 1 > fixed");
    let whole = shell.ok("bayalign -q corpus.txt --gold spread --fixed-links fixed");
    for script in [
        "bayalign -q corpus.txt --gold spread --fixed-links fixed --threads 1",
        "tokid corpus.txt | sample | fit-gold -q spread --fixed-links fixed | decode --joint",
        "tokid corpus.txt | sample | fit-gold -q few | fit-gold -q spread --fixed-links fixed | decode --joint",
        "make -s -f \"$PROJECT/pipelines/cluster.mk\" CORPUS=corpus.txt SHARDS=3 FAN_IN=2 GOLD=spread \
         FIXED_LINKS=fixed 2> /dev/null; cat corpus.links",
    ] {
        assert!(shell.ok(script) == whole, "{script}");
    }
}

#[test]
fn gold_that_is_written_in_another_way_is_named() {
    let shell = shell();
    let each_link = |change: &str| {
        format!(
            "awk '{{ for (i = 1; i <= NF; i++) {{ split($i, p, \"-\"); $i = {change} }} print }}' few"
        )
    };
    let whole = shell.ok("bayalign -q corpus.txt --gold few");
    for (change, flag) in
        [("p[1] + 1 \"-\" p[2] + 1", "--one-based"), ("p[2] \"-\" p[1]", "--swap")]
    {
        shell.ok(&format!("{} > other", each_link(change)));
        shell.says(1, "bayalign corpus.txt --gold other", &["other:", flag]);
        assert!(shell.ok(&format!("bayalign -q corpus.txt --gold other {flag}")) == whole);
    }
    shell.says(
        1,
        "bayalign corpus.txt --gold <(sed 1d few)",
        &["look for a lost or an added line"],
    );
    shell.says(
        0,
        "bayalign corpus.txt --gold <(sed '7s/$/ 0-99/' few)",
        &[":7: link 0-99", "is not used", "on 29 gold pairs"],
    );
    shell.says(1, "head -n 9 corpus.txt | bayalign --gold few", &["few:10: ", "only 9 lines"]);
    shell.says(0, "bayalign corpus.txt --gold /dev/null", &["has no links"]);
    shell.says(1, "tokid corpus.txt | fit-gold few -o out", &["put `sample` before it"]);
    shell.says(2, "bayalign corpus.txt --gold few -o few", &["same file"]);
}

#[test]
fn the_extra_words_of_a_much_longer_side_are_attached_with_no_gold() {
    let shell = Shell::new();
    let (corpus, gold) = with_particles(1500, 1, "nopqrstv", |word| format!("z{}", &word[..1]));
    shell.write("corpus.txt", corpus).write("gold", gold);
    let links = shell.ok("bayalign corpus.txt --save-counts model");
    let linked_share = |links: &str| {
        let tokens = shell.ok("sed 's/.*|||//' corpus.txt | wc -w").trim().parse::<f64>().unwrap();
        links.split_whitespace().count() as f64 / tokens
    };
    assert!(linked_share(&links) > 0.85, "{}", linked_share(&links));
    assert!(linked_share(&shell.ok("bayalign --counts model corpus.txt")) > 0.85);
    assert!(linked_share(&shell.ok("bayalign --columns 2,1 corpus.txt")) > 0.85);
    assert!(linked_share(&shell.ok("bayalign --threshold 0.9 corpus.txt")) < 0.6);
    shell.ok("bayalign --format jsonl corpus.txt > json; symmetrise json json | cmp - <(bayalign corpus.txt)");
}
