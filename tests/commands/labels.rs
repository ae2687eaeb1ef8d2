//! `project-labels`: where spans land, the forms of its files, and what it refuses.

use std::fmt::Write;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use crate::common::Shell;

const TEXT: &str = "Ana left New York ||| de Nueva York salió Ana\n# wins ||| gana #\n";
const LINKS: &str = "0-4 1-3 2-1 3-2\n0-1 1-0\n";

fn shell() -> Shell {
    let shell = Shell::new();
    shell.write("text", TEXT).write("links", LINKS);
    shell
}

#[test]
fn spans_land_whole_and_leave_stray_links_behind() {
    let cases = [
        ("B-X I-X O", "0-1 1-0 2-2", "B-X I-X O"),
        // Gaps: unlinked, linked elsewhere, too wide, and held by another span.
        ("B-X I-X", "0-0 1-3", "B-X I-X I-X I-X"),
        ("B-X I-X O", "0-0 1-2 2-1", "B-X I-X I-X"),
        ("B-X I-X I-X", "0-0 1-7 2-8", "O O O O O O O B-X I-X"),
        ("B-X I-X B-Y", "0-0 1-2 1-3 2-1", "O B-Y B-X I-X"),
        // A second link of one token does not jump over another word's partner.
        ("B-X I-X O", "0-0 1-1 1-3 2-2", "B-X I-X O O"),
        // Of two far partners, the one beside those of its neighbours.
        ("O B-X O", "0-4 1-0 1-5 2-6", "O O O O O B-X O"),
        ("B-X B-X", "0-1 1-0", "B-X B-X"),
        ("B-X I-X B-Y", "0-0 1-1 2-1", "B-X B-Y"),
        ("I-X I-X I-Y", "0-0 1-1 2-2", "B-X I-X B-Y"),
        ("S-X B-Y E-Y", "0-0 0-1 0-2 1-3 2-3", "B-X I-X E-X S-Y"),
        ("U-X B-Y L-Y", "0-0 0-1 1-2", "B-X L-X U-Y"),
        ("O B I", "0-2 1-1 2-0", "B I O"),
        ("DET NOUN NOUN", "0-0 1-0 2-0 0-2", "NOUN _ DET"),
        ("O PER", "0-0 1-0", "PER O"),
    ];
    let (mut text, mut links, mut labels, mut expected) = <[String; 4]>::default().into();
    for (source, pair_links, target) in cases {
        let words = |labels: &str| "w ".repeat(labels.split(' ').count());
        text += &format!("{}||| {}\n", words(source), words(target));
        links += &format!("{pair_links}\n");
        labels += &format!("{source}\n");
        expected += &format!("{target}\n");
    }
    let shell = Shell::new();
    shell.write("text", text).write("links", links).write("labels", labels);
    assert_eq!(shell.ok("project-labels text links labels"), expected);
}

#[test]
fn any_links_give_well_formed_spans_and_a_true_count_of_the_lost() {
    let mut random = Pcg64Mcg::seed_from_u64(7);
    let (mut text, mut links, mut labels) = <[String; 3]>::default().into();
    let mut pairs = Vec::new();
    for _ in 0..2000 {
        let [sources, targets] = [(); 2].map(|()| random.random_range(1..12usize));
        writeln!(text, "{}||| {}", "a ".repeat(sources), "x ".repeat(targets)).unwrap();
        // Each span has a kind of its own: the position at which it starts.
        let mut starts: Vec<Option<usize>> = Vec::new();
        for at in 0..sources {
            let previous = starts.last().copied().flatten();
            starts.push([None, Some(at), previous][random.random_range(0..3)]);
            labels += &starts[at].map_or("O ".into(), |start| {
                format!("{}-{start} ", if start == at { 'B' } else { 'I' })
            });
        }
        let count = random.random_range(0..14);
        let link = |_| (random.random_range(0..sources), random.random_range(0..targets));
        let drawn: Vec<_> = (0..count).map(link).collect();
        links.extend(drawn.iter().map(|(i, j)| format!("{i}-{j} ")));
        links.push('\n');
        labels.push('\n');
        pairs.push((starts, drawn, targets));
    }
    let shell = Shell::new();
    shell.write("text", text).write("links", links).write("labels", &labels);
    let (output, said) = shell.exits(0, "project-labels text links labels");
    assert_eq!(output.lines().count(), pairs.len());
    for (line, (starts, links, targets)) in output.lines().zip(&pairs) {
        let labels = Vec::from_iter(line.split(' '));
        assert_eq!(labels.len(), *targets);
        for start in (0..starts.len()).filter(|&at| starts[at] == Some(at)) {
            let is_own = |at: &usize| labels[*at].get(2..) == Some(&start.to_string());
            let is_linked =
                |at: &usize| links.iter().any(|&(i, j)| j == *at && starts[i] == Some(start));
            let home = Vec::from_iter((0..*targets).filter(is_own));
            if let (Some(first), Some(last)) = (home.first(), home.last()) {
                assert!(
                    last - first + 1 == home.len() && is_linked(first) && is_linked(last),
                    "{line}"
                );
                assert!(
                    home.iter().all(|at| labels[*at].starts_with('B') == (at == first)),
                    "{line}"
                );
            } else {
                assert!((0..*targets).filter(is_linked).all(|at| labels[at] != "O"), "{line}");
            }
        }
    }
    let [given, kept] = [&labels, &output].map(|text| text.matches("B-").count());
    assert!(
        said.contains(&format!("{} of {given} spans have no linked words", given - kept)),
        "{said}"
    );
}

#[test]
fn columns_come_out_as_they_went_in() {
    let shell = shell();
    let cases = [
        (
            "Ana B-PER\nleft O\nNew B-LOC\nYork I-LOC\n\n# O\nwins O",
            "de O\nNueva B-LOC\nYork I-LOC\nsalió O\nAna B-PER\n\ngana O\n# O\n\n",
        ),
        ("B-PER\r\nO\r\nO\r\nO\r\n\r\n\r\nB-X\r\nO\r\n", "O\nO\nO\nO\nB-PER\n\nO\nB-X\n\n"),
        (
            "O\tAna\nO\tleft\nB-L\tNew\nI-L\tYork\n\nO\t#\nO\twins\n",
            "O\tde\nB-L\tNueva\nI-L\tYork\nO\tsalió\nO\tAna\n\nO\tgana\nO\t#\n\n",
        ),
        (
            "Ana N B-NP B-P\nleft V B-VP O\nNew N B-NP O\nYork N I-NP O\n\n\
             -DOCSTART- -X- -X- O\n\n# S O O\nwins V B-VP O\n",
            "de _ O O\nNueva N B-NP O\nYork N I-NP O\nsalió V B-VP O\nAna N B-NP B-P\n\n\
             -DOCSTART- -X- -X- O\n\ngana V B-VP O\n# S O O\n\n",
        ),
        (
            "# text = Ana left\n1\tAna\tB-P\n2\tleft\tO\n3\tNew\tO\n4\tYork\tO\n\n\
             # sent_id = 2\n1\t#\tO\n2\twins\tO\n",
            "# text = de Nueva York salió Ana\n1\tde\tO\n2\tNueva\tO\n3\tYork\tO\n4\tsalió\tO\n\
             5\tAna\tB-P\n\n# sent_id = 2\n1\tgana\tO\n2\t#\tO\n\n",
        ),
    ];
    for (labels, expected) in cases {
        assert_eq!(shell.write("labels", labels).ok("project-labels text links labels"), expected);
    }
    shell.write("text", "I won ||| gané yo\n").write("links", "0-1 1-0\n");
    let conll_u = "1-2 Iwon _ _ _ _ _ _ _ _\n1 I I PRON PRP Case=Nom 2 nsubj _ _\n\
        2 won win VERB VBD _ 0 root _ SpaceAfter=No\n";
    assert_eq!(
        shell.write("labels", conll_u.replace(' ', "\t")).ok("project-labels text links labels"),
        "1 gané _ VERB VBD _ _ _ _ _\n2 yo _ PRON PRP Case=Nom _ _ _ _\n\n".replace(' ', "\t")
    );
}

#[test]
fn the_form_is_told_even_from_a_square_sentence() {
    let shell = Shell::new();
    shell
        .write("text", "O carro ||| the car\nO sol ||| the sun\n")
        .write("links", "0-0 1-1\n1-1\n");
    let project = |labels| shell.write("labels", labels).ok("project-labels text links labels");
    assert_eq!(project("O B-X\nO B-Y\n"), "O B-X\nO B-Y\n");
    assert_eq!(project("O O\ncarro B-X\n\nO O\nsol O\n"), "the O\ncar B-X\n\nthe O\nsun O\n\n");
}

#[test]
fn a_bad_line_gets_an_empty_line_and_shifts_nothing() {
    let shell = Shell::new();
    shell.write("text", "\na b c ||| x\nlonely |||\nno separator\nd ||| y z\ne |||\n");
    shell.write("links", "\n2-0\n\n\n0-1\n\n");
    let project = |labels| {
        shell.write("labels", labels).says(0, "project-labels text links labels", &["text:3: "])
    };
    assert_eq!(project("\nO O B-X\nO\nO O\nB-Y\nO\n"), "\nB-X\n\n\nO B-Y\n\n");
    let expected = "\nx B-X\n\n\n\ny O\nz B-Y\n\n\n";
    assert_eq!(project("a O\nb O\nc B-X\n\nlonely O\n\nd B-Y\n\ne O\n"), expected);
    assert_eq!(project("a O\nb O\nc B-X\n\nlonely O\n\nno O\nseparator O\n\nd B-Y\n"), expected);
}

#[test]
fn the_corpus_and_links_are_read_as_by_the_other_commands() {
    let shell = shell();
    shell.write("labels", "B-P O B-L I-L\nO O\n");
    for script in [
        "project-labels text links < labels",
        "gzip < links | project-labels text - labels",
        "project-labels -s <(sed 's/|||.*//' text) -t <(sed 's/.*|||//' text) links labels",
        "project-labels text --swap --one-based <(printf '5-1 4-2 2-3 3-4\\n\\n') labels",
    ] {
        assert_eq!(shell.ok(script), "O B-L I-L O B-P\nO O\n", "{script}");
    }
    shell.write("text", "Hi, Ana! ||| ¡Hola, Ana!\n").write("links", "2-3\n");
    assert_eq!(shell.ok("echo O O B-P O | project-labels --raw text links"), "O O O B-P O\n");
    shell.says(2, "project-labels text links labels -o labels", &["same file"]);
}

#[test]
fn labels_that_do_not_fit_are_named_with_their_line() {
    let shell = shell();
    let first = "Ana O\nleft O\nNew O\nYork O\n\n";
    for (labels, message) in [
        ("O O O O\nO\n", "labels:2: 1 label for the 2 source tokens of pair 2"),
        ("O O O\nO O\n", "labels:1: 3 labels for the 4"),
        ("O O O O\n", "labels has 1 line, and so no labels for pair 2"),
        (&format!("O O O {}\n", "X".repeat(501)), "labels:1: a label is over 500 bytes"),
        ("", "labels has 0 lines"),
        ("O O O O\nO O\n\nO\n", "labels:4: the labels continue after the corpus's 2 lines"),
        ("Ana O\nleft O\nNY O\n\n", "labels:1: 3 labels for the 4"),
        (&format!("{first}# O\nwins O O\n"), "labels:7: the row has 3 columns"),
        (&format!("{first}# O\nwins O\n\nmore O\n"), "labels:9: the labels continue"),
        (&format!("{first}{}", "a O\n".repeat(2 << 20)), "labels:6: the sentence is over 4 MiB"),
    ] {
        shell.write("labels", labels).says(
            1,
            "project-labels text links labels -o out",
            &[message],
        );
        assert!(!shell.path("out").exists());
    }
    for joined in ["Ana/N left/V New/N York/N\nO O\n", "Ana,O\nleft,O\nNew,O\nYork,O\n\nO\nO\n"] {
        shell.write("labels", joined);
        shell.says(0, "project-labels text links labels", &["labels:1: the labels start with"]);
    }
    shell.write("labels", format!("{first}she O\nlost O\n"));
    shell.says(0, "project-labels text links labels", &["labels:6: most of these tokens are not"]);
    shell.says(
        1,
        "project-labels text <(head -n 1 links) labels",
        &["has 1 line but the corpus has 2"],
    );
    shell.says(1, "paste links links | project-labels text - labels", &["two columns"]);
    shell.says(1, "printf '0-9\\n\\n' | project-labels text - labels", &["<stdin>:1: link 0-9"]);
}

/// A span of two tokens becomes one of three, and one of one token becomes one of two.
const NAMES: &str = "Ana left New York ||| de Nueva de York salió la Ana\n";
const NAME_LINKS: &str = "0-5 0-6 1-4 2-1 3-3\n";

#[test]
fn spans_stay_whole_in_the_scheme_that_they_came_in() {
    let shell = Shell::new();
    shell.write("text", NAMES.repeat(2)).write("links", NAME_LINKS.repeat(2));
    // The second line is only there to show the scheme.
    for (flags, first, second, expected) in [
        ("", "S-P O B-L E-L", "O B-L M-L E-L", "O B-L M-L E-L O B-P E-P"),
        ("", "S-P O B-L E-L", "O B-L I-L E-L", "O B-L I-L E-L O B-P E-P"),
        ("--scheme bmes", "S-P O B-L E-L", "O O O O", "O B-L M-L E-L O B-P E-P"),
        ("", "E-P O I-L E-L", "O O O O", "O I-L I-L E-L O I-P E-P"),
        ("", "b-per o b-loc i-loc", "o o o o", "o b-loc i-loc i-loc o b-per i-per"),
        ("", "PER-B O LOC-B LOC-I", "O O O O", "O LOC-B LOC-I LOC-I O PER-B PER-I"),
        ("", "S O B E", "O B M E", "O B M E O B E"),
        ("", "PER O LOC LOC", "O O O O", "O LOC LOC LOC O PER PER"),
        ("--scheme tokens", "PER O LOC LOC", "O O O O", "O LOC O LOC O PER PER"),
        ("", "(PERSON) * (GPE* *)", "* * * *", "* (GPE* * *) * (PERSON* *)"),
        ("", "(NP*) (VP(V*) (NP* *))", "* * * *", "* (VP(NP* * *) (V*)) (NP* *)"),
        ("--scheme bio", "1 0 5 6", "0 0 0 0", "0 5 6 6 0 1 2"),
        ("--scheme io", "1 0 4 4", "0 0 0 0", "0 4 4 4 0 1 1"),
        ("--label-names B-L,B-P,I-L,I-P,O", "1 4 0 2", "4 4 4 4", "4 0 2 2 4 1 3"),
        ("", "N-S V-S N-M N-M", "N-S V-S N-M N-M", "_ N-M _ N-M V-S N-S N-S"),
    ] {
        shell.write("labels", format!("{first}\n{second}\n"));
        let output = shell.ok(&format!("project-labels {flags} text links labels"));
        assert_eq!(output.lines().next(), Some(expected));
    }
    for (labels, expected) in [("1 0 5 6", "0 5 6 6 0 1 2"), ("2 0 4 4", "0 4 0 4 0 2 2")] {
        shell.write("labels", format!("{labels}\n0 0 0 0\n"));
        let said = ["labels:1: the labels are numbers", "--scheme", "--label-names"];
        assert_eq!(
            shell.says(0, "project-labels text links labels", &said).lines().next(),
            Some(expected)
        );
    }
}

#[test]
fn a_file_that_names_its_tokens_may_split_the_text_in_its_own_way() {
    let shell = Shell::new();
    let project = |text: &str, links: &str, labels: &str| {
        shell.write("text", text).write("links", links).write("labels", labels.replace('|', "\t"));
        shell.ok("project-labels --raw text links labels").replace('\t', "|")
    };
    assert_eq!(
        project("U.S. agrees . ||| 美国同意。\n", "0-0 2-1 3-2\n", "U.S. B-LOC\nagrees O\n. O\n\n"),
        "美国 B-LOC\n同意 O\n。 O\n\n"
    );
    assert_eq!(
        project(
            "\"Ana\" (won't) ||| Ana no\n",
            "1-0 4-1\n",
            "0|``|O\n1|ana|B-P\n2|''|O\n3|-LRB-|O\n4|wo|O\n5|n't|B-N\n6|-RRB-|O\n"
        ),
        "0|Ana|B-P\n1|no|B-N\n\n"
    );
    let rest = "|_|_|_|_|_|_\n";
    let conll_u =
        format!("1|10 000|_|NUM{rest}2-3|del|_|_{rest}2|de|de|ADP{rest}3|el|el|DET{rest}");
    assert_eq!(
        project("10 000 del ||| of 10,000\n", "0-1 1-1 2-0\n", &conll_u),
        format!("1|of|_|ADP{rest}2|10,000|_|NUM{rest}\n")
    );
    let plus = "# global.columns = ID FORM LEMMA NE\n";
    assert_eq!(
        project(
            "Ana won ||| ganó Ana\n",
            "0-1 1-0\n",
            &format!("{plus}1|Ana|Ana|B-P\n2|won|win|O\n")
        ),
        format!("{plus}1|ganó|_|O\n2|Ana|_|B-P\n\n")
    );
    assert_eq!(
        project(
            "Ana won. ||| Ganó Ana.\n",
            "0-1 1-0 2-2\n",
            "{\"id\": 7, \"words\": [\"Ana\", \"won.\"], \"ner\": [\"B-P\", \"O\"]}\n"
        ),
        "{\"id\": 7, \"words\": [\"Ganó\", \"Ana\", \".\"], \"ner\": [\"O\", \"B-P\", \"O\"]}\n"
    );
}

#[test]
fn a_conll_file_is_one_side_of_a_corpus_and_its_rows_stay_the_tokens() {
    let shell = Shell::new();
    shell.write("de", "Die USA stimmen zu.\nEs regnet.\n").write("links", "0-1 1-2\n0-0 1-1\n");
    let rest = "\t_\tX\t_\t_\t0\t_\t_\t_\n";
    for (name, file) in [
        ("en", "-DOCSTART- O\n\nU.S. B-LOC\nagrees. O\n\nit O\nrains O\n".to_owned()),
        (
            "en",
            format!(
                "# text = x\n1\tU.S.{rest}2\tagrees.{rest}\n1-2\tx{rest}1\tit{rest}2\trains{rest}\n"
            ),
        ),
        ("en.conll", "U.S.\nagrees.\n\n\nit\nrains\n\n".to_owned()),
    ] {
        let words = shell.write(name, file).ok(&format!("split-words -s {name} -t de"));
        assert_eq!(words, "U.S. agrees. ||| Die USA stimmen zu .\nit rains ||| Es regnet .\n");
    }
    shell.write("en", "U.S. B-LOC\nagrees. O\n\nit O\nrains O\n\n");
    let output = shell.ok("project-labels --raw -s en -t de links en");
    assert!(output.starts_with("Die O\nUSA B-LOC\nstimmen O\n"), "{output}");
    shell.says(1, "bayalign -s en -t <(head -n 1 de)", &["en has 2 sentences but", "has 1 line"]);
    // Short sentences with a blank line among them are no table.
    shell.write("en", "I go\nyou go\n\nwe go\n").write("de", "ich\ndu\n\nwir\n");
    assert_eq!(shell.ok("split-words -q -s en -t de").lines().count(), 4);
}
