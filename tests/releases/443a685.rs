use std::{ops::ControlFlow, sync::mpsc, time::Duration};

use bayalign::{
    Advice, Aligner, Alignment, Direction, Error, Like, Link, Method, Notice, Options, Pieces,
    Reason, Result, Score, ScoreParts, Sentence, Split, Stream, Tokeniser, Trained, Translation,
    evaluate, listen, parse_links, symmetrise,
};

fn train(options: &Options) -> Result<Trained> {
    let text = std::fs::read_to_string("examples/corpus.txt").unwrap();
    options.train(text.lines().filter_map(|line| line.split_once("|||")))
}

#[test]
fn trains_with_every_option() -> Result<()> {
    let folder = tempfile::tempdir().unwrap();
    let file = |name: &str, text: String| {
        std::fs::write(folder.path().join(name), text).unwrap();
        folder.path().join(name)
    };
    let reading = Options::new().split(Split::Unicode).pieces(Pieces::Bpe).keep_case(true);
    let first = train(&reading.clone().raw(false).strict(true).max_length(100).pretrained(false))?;
    let lines = first.alignments()?.len();
    let options = reading
        .thorough(true)
        .prior(&first.aligner()?)
        .dictionary(file("terms", "car\tcoche\n".into()))
        .entries([("red", "rojo", 2.0)])
        .links([file("links", "0-0\n".repeat(lines))])
        .seed(7)
        .checkpoint(folder.path().join("run"), Duration::from_secs(600))
        .threshold(0.4)
        .progress(|_: &str, _: f64| ControlFlow::Continue(()));
    let trained = train(&options)?;
    let reverse = trained.alignments_with(&Options::default().direction(Direction::Reverse))?;
    assert_eq!(reverse.len(), lines);
    let tokeniser: Tokeniser = trained.tokeniser();
    assert_eq!(tokeniser.spans("a b"), [0..1, 2..3]);
    let raw = Options::new().raw(true).split(Split::Ascii);
    assert_eq!(raw.tokeniser().spans("a, b").len(), 3);
    assert_eq!(raw.pieces(Pieces::SentencePiece).tokeniser().spans("▁a b").len(), 2);
    Ok(())
}

#[test]
fn aligns_scores_and_lists_words() -> Result<()> {
    let aligner = Aligner::from_bytes(&train(&Options::new())?.aligner()?.to_bytes()?)?;
    assert!(aligner.pairs() > 300 && aligner.encoder().is_none());
    let mut stream: Stream = aligner.clone().stream(&Options::new().scores(true))?;
    let pairs = [
        (Sentence::Text("the red car".into()), Sentence::from(["el", "coche", "rojo"])),
        ("my house is white".into(), Sentence::Tokens(vec!["my house is white".into()])),
        ("".into(), "nada".to_owned().into()),
    ];
    let found = stream.align(pairs)?;
    let Alignment { links, probabilities, score, score_parts, reason, .. } = &found[0];
    assert_eq!((links.len(), probabilities.len(), *reason), (3, 3, None));
    let parts = score_parts.unwrap();
    let ScoreParts { related, whole, language, translated, .. } = parts;
    assert!(related.min(whole).min(language).min(translated) > 0.5);
    assert_eq!((Some(parts.score()), parts.reason()), (*score, None));
    assert_eq!(found[2].reason, Some(Reason::BadLine));
    let reasons = [Reason::Copy, Reason::WrongLanguage, Reason::Unrelated, Reason::Partial];
    assert_eq!(reasons.map(Reason::name), ["copy", "wrong-language", "unrelated", "partial"]);
    assert_eq!(stream.tokeniser().spans("a b").len(), 2);
    stream.finish()?;

    let rows = aligner.lexicon(Direction::Forward, 1, 0.5)?;
    let Translation { translation, count, probability, reverse_probability, .. } =
        rows.iter().find(|row| row.word == "car").unwrap();
    assert!(translation == "coche" && count.min(*probability).min(*reverse_probability) > 0.5);
    Ok(())
}

#[test]
fn merges_and_evaluates_links() -> Result<()> {
    let (sure, possible) = parse_links("0-0 1?1")?;
    let forward = [Link { source: 0, target: 0 }, Link { source: 1, target: 1 }];
    use Method::*;
    for method in [Union, GrowFinal, GrowFinalAnd, GrowDiag, GrowDiagFinal, GrowDiagFinalAnd] {
        assert_eq!(symmetrise(&forward, &sure, method, Like::Symal), forward);
    }
    for method in [Intersect, Grow, "intersection".parse().unwrap()] {
        assert_eq!(symmetrise(&forward, &sure, method, Like::Atools), sure);
    }
    let mut total = Score::default();
    total += evaluate(&forward, &sure, &possible);
    let Score { lines, links, sure, possible, sure_hits, possible_hits, .. } = total;
    assert_eq!([lines, links, sure, possible, sure_hits, possible_hits], [1, 2, 1, 2, 1, 2]);
    assert_eq!((total.errors(), total.aer()), (0, 0.0));
    assert!(total.precision() == total.recall() && total.f1() == total.recall());
    assert!(total.to_string().contains("AER"));
    Ok(())
}

#[test]
fn matches_on_errors_and_hears_notices() {
    let kind = |error: Error| match error.without_advice() {
        Error::Usage(_) => "usage",
        Error::Input(_) => "input",
        Error::Io { .. } => "io",
        Error::Interrupted(_) => "interrupted",
        Error::Cancelled => "cancelled",
        Error::Advised { cause, advice } => panic!("{cause} {advice:?}"),
        _ => "unknown",
    };
    let failure = |options: Options| train(&options).unwrap_err();
    assert_eq!(kind(failure(Options::new().threshold(2.0))), "usage");
    assert_eq!(kind(failure(Options::new().dictionary("no such file"))), "io");
    assert_eq!(kind(failure(Options::new().progress(|_, _| ControlFlow::Break(())))), "cancelled");
    assert_eq!(kind(failure(Options::new().encoder("./no such folder").encoder_layer(1))), "input");
    let too_long = failure(Options::new().strict(true).max_length(1));
    assert_eq!(too_long.advice(), Some(&Advice::RaiseMaxLength));
    assert_eq!(kind(too_long), "input");
    assert_eq!(
        Aligner::open("examples/corpus.txt").unwrap_err().advice(),
        Some(&Advice::MakeState)
    );

    let (sender, notices) = mpsc::channel();
    listen(move |Notice { level, message, advice, .. }| {
        drop(sender.send((level, message, advice)))
    });
    Options::new().max_length(2).train([("a", "x"), ("b c d e f g h", "y")]).unwrap();
    let heard =
        notices.try_iter().find(|(_, message, _)| message.starts_with("pair 1: the source"));
    let (level, _, advice) = heard.unwrap();
    assert_eq!((level, advice), (log::Level::Warn, Some(Advice::RaiseMaxLength)));
}

/// A front end of one's own words each kind of advice.
#[test]
fn words_advice() {
    use Advice::*;
    let word = |advice: &Advice| match advice {
        StateLayout | StateDelimiter | StateEncoding | StateHeader | ReadRaw => 1,
        SplitAtUnicodeSpaces | RaiseMaxLength | ChooseDirection | SameTokens | LabelTheTokens => 2,
        OneSetOfLinks | BothDirections | PharaohLinks | PartialGold | ChooseLines => 3,
        RedirectOutput | MakeState | UseAsModel | BringKnowledge | FilterByScore => 4,
        ScoreInTraining | JoinPieces | TrainBeforeSumming | SumShards | UseSameEncoder => 5,
        EncodeText | ChooseEncoder | FetchEncoderAgain | TrainOrSymmetrise => 6,
        TrainSameDirections | KeepFewerSamples | KeepMoreSamples | ResampleConcentrations => 7,
        ChooseColumns { likely } => likely.iter().flatten().map(String::len).sum(),
        ReadPieces { kind: text } | ReadAlike { setting: text } => text.len(),
        LinkConvention { one_based, target_first } => usize::from(one_based == target_first),
        RestoreSetting { name, then, now } => name.len() + then.len() + now.len(),
        CopyEncoder { name } => name.len(),
        TrainFirst { models } => models.len(),
        KeepToDirection { direction, models } => direction.len() + models.len(),
        _ => 0,
    };
    assert_eq!([word(&MakeState), word(&ReadAlike { setting: "raw" })], [4, 3]);
}
