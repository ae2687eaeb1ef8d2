//! `show-links` as text. `.ci/browser` tests the page in a browser.

use crate::common::Shell;

fn shell() -> Shell {
    let shell = Shell::new();
    shell.write("text", "a b ||| x y\n東京 e\u{301}te\u{301} x ||| tokyo 夏\nc ||| z\n");
    shell.write("links", "0-0 1-1\n0-0 1-0 2-1\n0-0\n").write("gold", "0-0 1-1\n0-0 1-1 2?1 2?0\n");
    shell
}

#[test]
fn columns_line_up_beside_wide_and_combining_characters() {
    let expected = "\
line 2: AER 40.00, 1 wrong, 1 missed
● right  ◆ possible  × wrong  ○ missed  ◇ possible, not linked
0 東京  ● ·
1  e\u{301}te\u{301}  × ○
2    x  ◇ ◆
        │ └ 1 夏
        └ 0 tokyo

";
    assert_eq!(shell().ok("show-links text links --gold gold --lines 2"), expected);
}

#[test]
fn two_directions_are_compared_and_wide_grids_are_cut_into_bands() {
    let shell = shell();
    let picture = shell.ok("printf '0-0 0-1\\t0-0 1-0\\n' | show-links text --limit 1");
    assert!(picture.contains("0 a  ● ▼\n1 b  ▶ ·\n"), "{picture}");
    shell.write("long", format!("a ||| {}\n", "word ".repeat(100)));
    let picture = shell.ok("echo 0-0 0-99 | show-links long --width 60");
    assert!(picture.lines().all(|line| line.chars().count() <= 60), "{picture}");
    assert_eq!(['●', '·', '└'].map(|symbol| picture.matches(symbol).count()), [2, 98, 100]);
}

#[test]
fn a_pair_too_large_for_a_grid_is_listed() {
    let shell = Shell::new();
    shell.write("long", format!("{}b ||| {}y\n", "a ".repeat(4000), "x ".repeat(4000)));
    assert_eq!(
        shell.ok("echo 4000-0 0-4000 | show-links long"),
        "line 1\n4001 by 4001 tokens are too many for a grid\n● 0-4000 a y\n● 4000-0 b x\n\n"
    );
}

#[test]
fn pairs_are_chosen_and_ordered_on_request() {
    let shell = shell();
    let drawn =
        |options| shell.ok(&format!("show-links {options} | grep -o '^line [0-9]*' | tr -dc 0-9"));
    assert_eq!(drawn("text links --gold gold"), "123");
    assert_eq!(drawn("text links --lines 3,1"), "13");
    assert_eq!(drawn("text links --lines 2- --limit 1"), "2");
    assert_eq!(drawn("text links --gold gold --worst-first"), "21");
    assert_eq!(drawn("text links --gold gold --worst-first --limit 1"), "2");
    assert_eq!(drawn("-s <(sed 's/|||.*//' text) -t <(sed 's/.*|||//' text) links"), "123");
    shell.write(
        "sure",
        r#"{"links": [[0, 0], [1, 1]], "probabilities": [0.9, 0.4]}
        {"links": [[0, 0], [1, 1], [2, 1]], "probabilities": [1, 1, 0.9]}
        {"links": [[0, 0]], "probabilities": [0.6]}"#,
    );
    assert_eq!(drawn("text sure --least-sure"), "132");
    assert_eq!(drawn("text sure --least-sure --limit 2 --gold <(printf '0-0\\n\\n')"), "32");
    assert_eq!(drawn("text <(printf '0-0 1-1\\n0-0\\n\\n') --least-sure --limit 1"), "2");
    shell.ok("sed -i '1s/.*//' text");
    let picture = shell.says(0, "show-links text links", &["text:1: the line is blank"]);
    assert!(picture.starts_with("line 2\n"));
}

#[test]
fn text_stays_text() {
    let shell = Shell::new();
    shell.write("text", b"\x1b[2J \xe2\x80\xae \xff ||| </bdi><script>x</script> &amp; \xc2\x9b\n");
    let picture = shell.ok("echo 0-0 | show-links text");
    assert!(picture.contains("\\u{1b}[2J") && !picture.contains(['\x1b', '\u{202e}', '\u{9b}']));
    assert!(shell.ok("echo 0-0 | show-links text --colour always").contains("\x1b[1m●\x1b[0m"));
    let page = shell.ok("cp text '<i>'; echo 0-0 | show-links '<i>' --html");
    assert!(page.contains("<bdi>&lt;/bdi&gt;&lt;script&gt;x&lt;/script&gt;</bdi> <bdi>&amp;amp;"));
    assert!(!page.contains("<i>") && !page.contains("://"));
}

#[test]
fn links_that_do_not_fit_are_explained() {
    let shell = shell();
    shell.says(1, "show-links text <(head -n 2 links)", &["has 2 lines but the corpus has 3"]);
    shell.says(1, "show-links text <(cat links links)", &["has 6 lines but the corpus has 3"]);
    shell.says(1, "show-links text links --gold <(cat links links)", &["the corpus has only 3"]);
    shell.says(1, "show-links text links --lines 9", &["has 3 lines"]);
    shell.says(1, "echo 0-7 | show-links text", &["<stdin>:1: link 0-7 is outside its pair"]);
    shell.write("gold", "1-1 2-2\n");
    shell.says(1, "show-links text links --gold gold", &["gold:1: ", "--one-based"]);
    assert!(
        shell.ok("show-links text links --gold gold --one-based").starts_with("line 1: AER 0.00")
    );
}
