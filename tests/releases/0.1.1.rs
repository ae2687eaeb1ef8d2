//! This release brought format 4, projection, terms and gold links.

use bayalign::{
    Advice, Aligner, Inconsistency, Options, Projection, Reason, Result, Term, TermExample,
    TermFinder, TermQuery, TermTranslation, parse_links, to_tbx,
};

fn pairs() -> Vec<(String, String)> {
    let text = std::fs::read_to_string("examples/corpus.txt").unwrap();
    let sides = text.lines().filter_map(|line| line.split_once(" ||| "));
    sides.map(|(source, target)| (source.into(), target.into())).collect()
}

#[test]
fn a_stored_model_has_eight_parts() -> Result<()> {
    let aligner = Aligner::open("tests/fixtures/format-4-runs/raw.counts.zst")?;
    let mut stream = aligner.stream(&Options::new().scores(true))?;
    assert!(stream.tokeniser().is_raw());
    let found = stream.align([("She bought 10 apples.", "Ella compró 15 manzanas.")])?;
    let parts = found[0].score_parts.unwrap();
    assert!(
        [parts.numbers, parts.placeholders, parts.encoding, parts.sides]
            .iter()
            .all(Option::is_some)
    );
    assert_eq!(found[0].reason, Some(Reason::Numbers));
    let others = [Reason::Placeholders, Reason::Encoding, Reason::Swapped];
    assert_eq!(others.map(Reason::name), ["placeholders", "encoding", "swapped"]);
    Ok(())
}

#[test]
fn trains_with_the_new_options() -> Result<()> {
    let folder = tempfile::tempdir().unwrap();
    let file = |name: &str, text: &str| {
        std::fs::write(folder.path().join(name), text).unwrap();
        folder.path().join(name)
    };
    let plain = Options::new().train(pairs())?;
    let terms = plain.term_finder()?.terms(&TermQuery::new())?;
    let options = Options::new()
        .raw(true)
        .whole_words(true)
        .token_rules(2)
        .dictionary(file("terms.tbx", &to_tbx(&terms, "en", "es")))
        .dictionary_languages("en", "es")
        .gold(file("gold", "0-0 1-2\n"))
        .fixed_links(file("fixed", "\n0-3\n"));
    let found = options.train(pairs())?.alignments()?;
    assert_eq!(found[0].links, parse_links("0-0 1-2")?.0);
    assert!(found[1].links.contains(&parse_links("0-3")?.0[0]));
    Ok(())
}

#[test]
fn projects_spans_and_tags() -> Result<()> {
    let tagged = ("the <b>red</b> car", "el coche rojo");
    let expected = Some("el coche <b>rojo</b>".to_owned());
    let corpus = [vec![(tagged.0.to_owned(), tagged.1.to_owned())], pairs()].concat();
    assert_eq!(Options::new().project_tags(corpus)?[0], expected);

    let mut stream = Options::new().train(pairs())?.aligner()?.stream(&Options::new())?;
    assert_eq!(stream.project_tags([tagged])?, [expected]);
    let pair = ("the red car", "el coche rojo");
    let spans = stream.align([pair])?[0].project(stream.tokeniser(), pair, [4..7, 8..11]);
    let Some(Projection { span, confidence, .. }) = spans[0].clone() else { panic!() };
    assert!(&pair.1[span] == "rojo" && confidence > 0.5);
    Ok(())
}

#[test]
fn finds_and_checks_terms() -> Result<()> {
    let aligner = Options::new().train(pairs())?.aligner()?;
    let finder: TermFinder = aligner.stream(&Options::new())?.term_finder(pairs())?;
    let query = TermQuery::new().min_words(2).max_words(3).min_count(2).max_terms(4).top(1);
    assert_eq!(finder.terms(&query)?.len(), 4);

    let Term { text, count, translations, .. } =
        finder.terms(&TermQuery::new().terms(["red car"]))?.remove(0);
    assert_eq!((&*text, count), ("red car", 1));
    let TermTranslation { text, count, share, examples, .. } = &translations[0];
    assert_eq!((&**text, *count, *share), ("coche rojo", 1, 1.0));
    let TermExample { line, source, target, source_span, target_span, .. } = examples[0].clone();
    assert_eq!((line, &source[source_span], &target[target_span]), (15, "red car", "coche rojo"));

    let folder = tempfile::tempdir().unwrap();
    let glossary = folder.path().join("glossary.tsv");
    std::fs::write(&glossary, "red car\tauto rojo\n").unwrap();
    let given = TermQuery::new().glossary([("red car", "auto rojo")]);
    for query in [given, TermQuery::new().read(&glossary, None)?] {
        let Inconsistency { term, translation, expected, example, .. } =
            finder.inconsistencies(&query)?.remove(0);
        assert_eq!([term, translation, expected], ["red car", "coche rojo", "auto rojo"]);
        assert_eq!(example.line, 15);
    }
    Ok(())
}

#[test]
fn has_a_model_without_a_corpus() {
    let missing = Aligner::pretrained(&Options::new().encoder("./no such folder"));
    assert!(missing.is_err_and(|error| !matches!(error.advice(), Some(Advice::NameSpans))));
}
