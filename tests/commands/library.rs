//! The library gives what the commands print, and files pass between the two.

use std::{
    ops::ControlFlow,
    sync::atomic::{AtomicUsize, Ordering},
    time::Duration,
};

use bayalign::{
    Aligner, Alignment, Direction, Error, Like, Link, Method, Options, Score, evaluate,
    parse_links, symmetrise,
};
use serde_json::{Value, json};

use crate::common::{Shell, synthetic_corpus};

fn pairs(text: &str) -> Vec<(&str, &str)> {
    text.lines().map(|line| line.split_once("|||").unwrap()).collect()
}

fn line(links: &[Link]) -> String {
    Vec::from_iter(links.iter().map(Link::to_string)).join(" ") + "\n"
}

/// A corpus with bad lines at its start, in its middle and at its end.
fn dirty() -> (Shell, String) {
    let [first, second] = [1, 2].map(|seed| synthetic_corpus(300, seed).0);
    let (shell, text) = (Shell::new(), format!("a |||\n{first}|||\n||| b\n{second}|||\n"));
    shell.write("corpus.txt", &text);
    (shell, text)
}

#[track_caller]
fn assert_printed(found: &[Alignment], shell: &Shell, flags: &str) {
    let printed = shell.ok(&format!("bayalign -q corpus.txt --scores --format jsonl {flags}"));
    assert_eq!(found.len(), printed.lines().count());
    let rounded = |number: &f32| format!("{number:.4}").parse::<f64>().unwrap();
    for (found, line) in found.iter().zip(printed.lines()) {
        let record: Value = serde_json::from_str(line).unwrap();
        let links = Vec::from_iter(found.links.iter().map(|it| [it.source, it.target]));
        let probabilities = Vec::from_iter(found.probabilities.iter().map(rounded));
        assert_eq!(json!(links), record["links"], "{flags}");
        assert_eq!(json!(probabilities), record["probabilities"], "{flags}");
        assert_eq!(found.score.as_ref().map(rounded), record["score"].as_f64(), "{flags}");
    }
}

#[test]
fn each_option_gives_what_its_flag_does() {
    let (shell, text) = dirty();
    shell.write("other.txt", synthetic_corpus(100, 3).0).write("terms", "b\tnst\t2\n");
    shell.ok("bayalign -q other.txt --save-counts prior");
    let (prior, new) = (Aligner::open(shell.path("prior")).unwrap(), Options::new);
    for (options, flags) in [
        (new(), ""),
        (new().thorough(true).seed(3), "--thorough --seed 3"),
        (new().direction(Direction::Reverse).max_length(9), "--reverse --max-length 9"),
        (new().threshold(0.1).raw(true), "--threshold 0.1 --raw"),
        (new().prior(&prior).dictionary(shell.path("terms")), "--prior prior --dictionary terms"),
        (new().entries([("b", "nst", 2.0)]), "--dictionary terms"),
    ] {
        let trained = options.scores(true).train(pairs(&text)).unwrap();
        assert_printed(&trained.alignments().unwrap(), &shell, flags);
    }
}

#[test]
fn tokens_give_the_links_of_strings() {
    let text = synthetic_corpus(200, 1).0;
    let split = |side: &str| Vec::from_iter(side.split_whitespace().map(String::from));
    let tokens = pairs(&text).into_iter().map(|(source, target)| (split(source), target));
    let found = Options::new().train(tokens).unwrap().alignments().unwrap();
    let (_, expected) = Aligner::train(pairs(&text)).unwrap();
    assert!(found.iter().map(|it| &it.links).eq(&expected));
}

#[test]
fn a_stream_does_not_depend_on_its_groups() {
    let (shell, text) = dirty();
    shell.ok("bayalign -q corpus.txt --save-counts theirs");
    let aligner = Options::new().train(pairs(&text)).unwrap().aligner().unwrap();
    assert!(aligner.to_bytes().unwrap() == shell.read("theirs"));
    for size in [1, 7, 1000] {
        let (mut stream, mut found) =
            (aligner.stream(&Options::new().scores(true)).unwrap(), vec![]);
        for group in pairs(&text).chunks(size) {
            found.extend(stream.align(group.iter().copied()).unwrap());
        }
        assert_printed(&found, &shell, "--counts theirs");
    }
    let mut strict = aligner.stream(&Options::new().strict(true)).unwrap();
    strict.align([("a", "b"); 3]).unwrap();
    let error = strict.align([("a", "b"), ("a", "")]).unwrap_err();
    assert_eq!(error.to_string(), "pair 4: the target side is empty");
}

#[test]
fn a_run_that_is_cancelled_at_any_step_resumes_to_the_same_model() {
    let (shell, text) = (Shell::new(), synthetic_corpus(300, 1).0);
    let model = |options: Options| options.train(pairs(&text))?.aligner()?.to_bytes();
    let expected = model(Options::new()).unwrap();
    for allowed in 0.. {
        let (path, calls) = (shell.path(&allowed.to_string()), AtomicUsize::new(0));
        let options = Options::new().checkpoint(&path, Duration::MAX);
        let outcome = model(options.clone().progress(move |phase, share| {
            assert!((0.0..=1.0).contains(&share));
            match phase == "training" && calls.fetch_add(1, Ordering::Relaxed) == allowed {
                true => ControlFlow::Break(()),
                false => ControlFlow::Continue(()),
            }
        }));
        assert!(path.exists() && model(options).unwrap() == expected);
        if !matches!(outcome, Err(Error::Cancelled)) {
            assert!(allowed > 1 && outcome.unwrap() == expected);
            break;
        }
    }
}

#[test]
fn merging_and_scoring_agree_with_the_filters() {
    let (shell, (text, gold)) = (Shell::with_corpus(200), synthetic_corpus(200, 1));
    let trained = Options::new().train(pairs(&text)).unwrap();
    let [forward, reverse] = [Direction::Forward, Direction::Reverse]
        .map(|direction| trained.alignments_with(&Options::new().direction(direction)).unwrap());
    let (mut merged, mut score) = (String::new(), Score::default());
    for ((forward, reverse), gold) in forward.iter().zip(&reverse).zip(gold.lines()) {
        let links = symmetrise(&forward.links, &reverse.links, Method::GrowDiag, Like::Symal);
        score += evaluate(&links, &parse_links(gold).unwrap().0, &[]);
        merged += &line(&links);
    }
    let script = "tokid corpus.txt | sample | decode | symmetrise -m grow-diag --like symal";
    assert_eq!(merged, shell.ok(script));
    assert!((score.aer() - shell.aer(script)).abs() < 0.006);
}

#[test]
fn an_option_out_of_range_is_refused_before_any_pair_is_read() {
    let new = Options::new;
    for options in [
        new().threshold(f32::NAN),
        new().threshold(0.5).direction(Direction::Forward),
        new().max_length(0),
        new().max_length(4096),
    ] {
        let unread = std::iter::repeat_with(|| -> (&str, &str) { unreachable!() });
        assert!(matches!(options.train(unread), Err(Error::Usage(_))));
    }
}
