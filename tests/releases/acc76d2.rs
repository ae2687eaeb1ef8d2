use std::error::Error as _;

use bayalign::{Aligner, Error, Link, Result};

fn kind(error: &Error) -> &'static str {
    match error {
        Error::Usage(message) if !message.is_empty() => "usage",
        Error::Input(message) if *message == error.to_string() => "input",
        Error::Io { context, source: _ } if !context.is_empty() => "io",
        Error::Interrupted(_) => "interrupted",
        _ => "unknown",
    }
}

#[test]
fn trains_saves_and_aligns() -> Result<()> {
    let text = std::fs::read_to_string("examples/corpus.txt").unwrap();
    let pairs = text.lines().filter_map(|line| line.split_once("|||"));
    let (aligner, links): (Aligner, Vec<Vec<Link>>) = Aligner::train(pairs)?;
    assert_eq!(links.len(), text.lines().count());

    let folder = tempfile::tempdir().unwrap();
    aligner.save(folder.path().join("model"))?;
    let opened = Aligner::open(folder.path().join("model"))?;
    let links = opened.align("the red car", "el coche rojo")?;
    assert!(links.contains(&Link { source: 1, target: 2 }));
    assert_eq!(links[0].to_string(), "0-0");
    assert_eq!(
        opened.align_all([("the red car".to_owned(), "el coche rojo".to_owned())])?,
        [links]
    );
    Ok(())
}

#[test]
fn matches_on_errors() {
    let failure = |path: &str| Aligner::open(path).err().unwrap();
    assert_eq!(kind(&failure("examples/corpus.txt")), "input");
    assert_eq!(kind(&failure("tests/fixtures/format-1/joint.state.zst")), "input");
    assert_eq!(kind(&failure("no such file")), "io");
    assert!(failure("no such file").source().is_some());
    assert_eq!(kind(&Error::Input("ours".to_owned())), "input");
}
