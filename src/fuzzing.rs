//! The entry points of fuzz/, which exist only under `cargo fuzz`.
//!
//! Each writes its input to files and runs the real commands on them, in this process. A command
//! may refuse a file; a panic, a hang or a huge allocation is a fault.

use std::{fs, path::PathBuf, sync::LazyLock};

use clap::ValueEnum;
use xxhash_rust::xxh3::xxh3_64;

use crate::{
    cli::*,
    error::Result,
    model::{Family, Model},
    store::{
        container::{self, BLOCK_BYTES, Container, Kind, TRAILER_BYTES},
        sections::Sections,
        state::State,
    },
};

const CORPUS: &str = "\
the house ||| la casa
the white house ||| la casa blanca

A hotel ||| Un hotel
the hotel is white ||| el hotel es blanco
";

/// Separates the two files in one input.
const NEXT_FILE: u8 = 0x1e;

/// A scratch folder. In a command, `@name` is a file in it.
struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Self {
        // With one thread, an input always takes the same path. Only the first call can succeed.
        _ = rayon::ThreadPoolBuilder::new().use_current_thread().num_threads(1).build_global();
        let folder = Self(tempfile::tempdir().unwrap());
        folder.write("corpus", CORPUS.as_bytes());
        folder.write("links", b"0-0 1-1\n0-0 1-2 2-1\n\n0-0 1-1\n0-0 1-1 3-3\n");
        folder
    }

    /// Holds `input` as the files `a` and `b`.
    fn with_files(input: &[u8]) -> Self {
        let (folder, mut parts) = (Self::new(), input.splitn(2, |&byte| byte == NEXT_FILE));
        let first = parts.next().unwrap_or_default();
        folder.write("a", first);
        folder.write("b", parts.next().unwrap_or(first));
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, bytes: &[u8]) {
        fs::write(self.path(name), bytes).unwrap();
    }

    /// Runs a command, whose output goes to `@out`.
    fn run(&self, command: &str) -> Result<()> {
        fn run<F: Filter>(words: Vec<PathBuf>) -> Result<()> {
            F::try_parse_from(words).unwrap().run()
        }
        let word = |word: &str| word.strip_prefix('@').map_or(word.into(), |name| self.path(name));
        let words = command.split_whitespace().chain(["-o", "@out"]).map(word).collect();
        match command.split(' ').next().unwrap() {
            "bayalign" => run::<Bayalign>(words),
            "decode" => run::<Decode>(words),
            "extract-terms" => run::<ExtractTerms>(words),
            "fit-gold" => run::<FitGold>(words),
            "hyper" => run::<Hyper>(words),
            "lexicon" => run::<Lexicon>(words),
            "project-labels" => run::<ProjectLabels>(words),
            "project-spans" => run::<ProjectSpans>(words),
            "project-tags" => run::<ProjectTags>(words),
            "sample" => run::<Sample>(words),
            "score-aer" => run::<ScoreAer>(words),
            "select-pairs" => run::<SelectPairs>(words),
            "show-links" => run::<ShowLinks>(words),
            "show-state" => run::<ShowState>(words),
            "split-words" => run::<SplitWords>(words),
            "sum-counts" => run::<SumCounts>(words),
            "symmetrise" => run::<Symmetrise>(words),
            "tokid" => run::<Tokid>(words),
            "train-em" => run::<TrainEm>(words),
            other => unreachable!("{other}"),
        }
    }

    fn keep_output_as(&self, name: &str) -> Vec<u8> {
        fs::rename(self.path("out"), self.path(name)).unwrap();
        fs::read(self.path(name)).unwrap()
    }
}

/// A sound file, and the command that trains its model further.
struct Specimen {
    bytes: Vec<u8>,
    kind: Kind,
    sections: Sections,
    train: String,
}

/// A state of every model, and its counts where it has any.
static SPECIMENS: LazyLock<Vec<Specimen>> = LazyLock::new(|| {
    let (folder, mut specimens) = (Folder::new(), Vec::new());
    let mut keep = |name: &str, train: &str| {
        let bytes = folder.keep_output_as(name);
        let file = Container::open(&folder.path(name)).unwrap();
        let (kind, sections) = (file.kind, file.check_all().unwrap());
        specimens.push(Specimen { bytes, kind, sections, train: train.to_owned() });
    };
    // These keep their sentences beside their words.
    for reading in ["--raw", "--pieces bpe"] {
        folder.run(&format!("tokid {reading} @corpus")).unwrap();
        folder.keep_output_as("previous");
        folder.run("sample --iterations 2 @previous").unwrap();
        keep("previous", "sample");
    }
    folder.run("fit-gold @links @previous").unwrap();
    keep("taught", "sample");
    folder.run("sum-counts @taught").unwrap();
    keep("counts", "sample");
    folder.run("tokid @corpus").unwrap();
    keep("previous", "sample");
    for model in Model::value_variants() {
        let command = if model.family() == Family::Em { "train-em" } else { "sample" };
        let train = format!("{command} --model {} --iterations 2", model.name());
        folder.run(&format!("{train} @previous")).unwrap();
        keep("previous", &train);
        if folder.run("sum-counts @previous").is_ok() {
            keep("counts", &train);
        }
    }
    specimens
});

fn pick<T>(choices: &[T], byte: u8) -> &T {
    &choices[usize::from(byte) % choices.len()]
}

/// Runs one of the commands that read a file like `specimen`, on `bytes`.
fn read_as(specimen: &Specimen, bytes: &[u8], choice: u8) {
    let train = format!("{} @file", specimen.train);
    let own: &[&str] = match specimen.kind {
        Kind::State => &[
            &train,
            "decode @file",
            "decode --joint --scores --format jsonl @file",
            "decode --forward --format giza @file",
            "hyper @file",
            "sample --iterations 1 @file",
        ],
        Kind::Counts => {
            &["bayalign --scores --counts @file @corpus", "bayalign --prior @file @corpus"]
        }
    };
    let commands = [own, &["show-state @file", "sum-counts @file @file", "lexicon @file"]].concat();
    let folder = Folder::new();
    folder.write("file", bytes);
    _ = folder.run(pick::<&str>(&commands, choice));
}

/// Overwrites bytes of a file, counted from its end where the table is, and repairs its checksums.
pub fn container(input: &[u8]) {
    let [specimen, command, edits @ ..] = input else { return };
    let specimen = pick(&SPECIMENS, *specimen);
    let (mut bytes, len) = (specimen.bytes.clone(), specimen.bytes.len());
    for &[low, high, byte] in edits.as_chunks().0 {
        bytes[len - 1 - usize::from(u16::from_le_bytes([low, high])) % len] = byte;
    }
    let (rest, trailer) = bytes.split_at_mut(len - TRAILER_BYTES);
    let (body, checksums) =
        rest.split_at_mut(rest.len() - 8 * rest.len().div_ceil(BLOCK_BYTES + 8));
    for (block, checksum) in body.chunks(BLOCK_BYTES).zip(checksums.as_chunks_mut().0) {
        *checksum = xxh3_64(block).to_le_bytes();
    }
    let bounds = xxh3_64(&trailer[..16]);
    trailer[16..24].copy_from_slice(&bounds.to_le_bytes());
    assert!(edits.len() >= 3 || bytes == specimen.bytes, "repairing changed a sound file");
    read_as(specimen, &bytes, *command);
}

/// Changes the contents and lengths of sections, and writes them as a sound container.
pub fn sections(input: &[u8]) {
    let [specimen, command, edits @ ..] = input else { return };
    let specimen = pick(&SPECIMENS, *specimen);
    let names: Vec<&str> = specimen.sections.iter().map(|(name, _)| name).collect();
    let mut sections = specimen.sections.clone();
    for &[section, edit, low, high, byte] in edits.as_chunks().0 {
        let name = pick(&names, section);
        let mut bytes = sections.get::<u8>(name).unwrap().to_vec();
        let at = usize::from(u16::from_le_bytes([low, high])) % bytes.len().max(1);
        // The whole number that `at` lies in, for items of 1, 2, 4 or 8 bytes.
        let width = 1 << (edit >> 6);
        let item = at / width * width..bytes.len().min((at / width + 1) * width);
        match edit % 8 {
            0 => bytes.truncate(item.start),
            1 => drop(bytes.drain(item)),
            2 => drop(bytes.splice(item.start..item.start, vec![byte; width])),
            3 => bytes[item].iter_mut().take(1).for_each(|old| *old = old.wrapping_add(byte)),
            4 => bytes.fill(byte),
            _ => bytes[item].fill(byte),
        }
        sections.put(name, bytes);
    }
    let mut bytes = Vec::new();
    container::write(specimen.kind, &sections, &mut bytes).unwrap();
    read_as(specimen, &bytes, *command);
}

/// Reads a corpus in one of its layouts. Whatever is accepted must then align, and be copied.
pub fn text(input: &[u8]) {
    const LAYOUTS: [&str; 15] = [
        "@a",
        "-s @a -t @b",
        "--columns 2,1 -s @a -t @b",
        "--header @a",
        "--markup @a",
        "--csv @a",
        "--csv=; --header --columns 3,1 @a",
        "--columns a,b @a",
        "--columns a.b,a.0 @a",
        "--columns 2,1 @a",
        "--encoding windows-1252 @a",
        "--encoding shift_jis @a",
        "--encoding utf-16 @a",
        "--encoding big5 @a",
        "--columns a,a -s @a -t @b",
    ];
    const WORDS: [&str; 9] = [
        "",
        "--strict --keep-case",
        "--split unicode --max-length 4",
        "--raw",
        "--raw --whole-words",
        "--raw --token-rules 1",
        "--pieces bpe",
        "--pieces sentencepiece",
        "--raw --pieces sentencepiece",
    ];
    let [layout, words, files @ ..] = input else { return };
    let (folder, layout) = (Folder::with_files(files), pick(&LAYOUTS, *layout));
    if folder.run(&format!("tokid {} {layout}", pick(&WORDS, *words))).is_err() {
        return;
    }
    let lines = |name| folder.keep_output_as(name).iter().filter(|&&byte| byte == b'\n').count();
    folder.keep_output_as("state");
    if folder.run("sample --iterations 1 @state").is_err() {
        return assert_eq!(State::open(&folder.path("state")).unwrap().corpus.len(), 0);
    }
    folder.keep_output_as("state");
    folder.run("decode --forward --format giza @state").unwrap();
    folder.run("decode --scores --format jsonl @state").unwrap();
    let printed = lines("links");
    folder.run(&format!("split-words {layout}")).unwrap();
    assert_eq!(lines("words"), printed);
    const TERMS: [&str; 3] = [
        "--min-count 1 --min-words 1 --format tbx",
        "--min-count 1 --min-words 1 --inconsistent",
        "--terms @b --format jsonl",
    ];
    let (terms, words) = (pick(&TERMS, input.len() as u8), pick(&WORDS, *words));
    _ = folder.run(&format!("extract-terms {terms} {words} {layout}"));
    folder.write("scores", &b"0\n1\n".repeat(printed)[..2 * printed]);
    let second = if layout.contains("-t") { "--target-output @second" } else { "" };
    folder.run(&format!("select-pairs {layout} @scores {second}")).unwrap();

    // With every record chosen, a file that is not compressed is copied byte for byte.
    folder.write("scores", &b"1\n".repeat(printed));
    folder.run(&format!("select-pairs {layout} @scores {second}")).unwrap();
    let original = fs::read(folder.path("a")).unwrap();
    if second.is_empty() && original.first().is_some_and(|byte| b"\"<am#{".contains(byte)) {
        assert!(folder.keep_output_as("copy") == original);
    }
}

/// Reads a dictionary in any of its layouts, and as a list of terms too.
pub fn dictionary(input: &[u8]) {
    let [raw, file @ ..] = input else { return };
    let raw = pick(&["", "--raw"], *raw);
    let folder = Folder::with_files(file);
    _ = folder.run(&format!("bayalign {raw} --dictionary @a @corpus"));
    _ = folder.run(&format!("extract-terms {raw} --inconsistent --terms @a @corpus @links"));
}

/// Reads links, gold links, labels, spans and tags in any of their formats.
pub fn links(input: &[u8]) {
    const COMMANDS: [&str; 25] = [
        "symmetrise @a",
        "symmetrise @a @b",
        "symmetrise --like symal @a @b",
        "score-aer @a @b",
        "score-aer --head --one-based --swap @a @b",
        "tokid --links @a @corpus",
        "tokid --one-based --links @a --links @b @corpus",
        "show-links @corpus @a",
        "show-links --gold @b @corpus @a",
        "show-links --html --gold @b @corpus @a",
        "show-links --pieces sentencepiece @a @b",
        "symmetrise --swap -m grow-final-and @a @b",
        "tokid --pieces bpe --links @b @a",
        "project-labels @corpus @a @b",
        "project-labels --format conll @corpus @links @a",
        "project-labels --format lines @corpus @links @a",
        "project-labels --raw @a @b @b",
        "project-labels --label-names O,B-X,I-X @corpus @links @a",
        "project-spans --raw @a",
        "project-spans @a @b",
        "project-tags --raw @a",
        "project-tags --pieces sentencepiece @a",
        "project-tags @a @b",
        "bayalign --gold @a --fixed-links @b @corpus",
        "show-links --least-sure @corpus @a",
    ];
    let [command, files @ ..] = input else { return };
    _ = Folder::with_files(files).run(pick::<&str>(&COMMANDS, *command));
}
