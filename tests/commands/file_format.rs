//! Files that earlier releases wrote must open, and damaged ones must be refused.

use std::fs;

use proptest::prelude::*;

use crate::common::{MODELS, Shell};

const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures");
const NEWEST_FORMAT: u32 = 4;
const LEXICON: &str = "lexicon --min-count 0 --top 1";

/// Writes the fixtures of a new format version. Those of a released one never change.
#[test]
#[ignore = "run once for each new format version"]
fn write_fixtures() {
    let (shell, folder) = (Shell::new(), format!("{FIXTURES}/format-{NEWEST_FORMAT}"));
    shell.ok(&format!(
        "mkdir {folder}; (head -n 4 $PROJECT/examples/corpus.txt; echo) > corpus.txt"
    ));
    let keep = |name: &str, script: &str| {
        shell.ok(&format!("tokid -q corpus.txt | {script} -o {folder}/{name}.zst"));
        let links = if name.ends_with("state") { "decode" } else { LEXICON };
        shell.ok(&format!("cd {folder}; {links} {name}.zst > {name}.expected"));
    };
    for (model, before, stage) in MODELS {
        let script = format!("{before} | {stage} --model {model} --iterations 12");
        keep(&format!("{model}.state"), &script);
        keep(&format!("{model}.counts"), &format!("{script} | sum-counts"));
    }
    shell.ok("bayalign -q corpus.txt --save-counts prior");
    keep("joint-with-prior.state", "sample --prior prior");
    shell.ok(&format!(
        "cp corpus.txt {folder}; cd {folder}; tokid -q corpus.txt -o untrained.state.zst"
    ));
    shell.ok(&format!("cd {folder}; bayalign -q corpus.txt --checkpoint checkpoint.state.zst"));
}

#[test]
fn released_files_open_whole_and_can_be_carried_on() {
    (1..=NEWEST_FORMAT)
        .for_each(|format| open_and_carry_on(&format!("{FIXTURES}/format-{format}")));
}

fn open_and_carry_on(folder: &str) {
    let shell = Shell::new();
    shell.ok(&format!("cp {folder}/* .; for file in *.zst; do show-state --check $file; done"));
    for (model, _, stage) in MODELS {
        for (kind, reader) in [("state", "decode"), ("counts", LEXICON)] {
            let expected = shell.read(&format!("{model}.{kind}.expected"));
            assert!(
                expected.len() > 50
                    && shell.ok(&format!("{reader} {model}.{kind}.zst")).as_bytes() == expected,
                "{model} {kind}"
            );
        }
        let carried_on = shell.ok(&format!(
            "{stage} --model {model} --iterations 12 {model}.state.zst | decode --joint"
        ));
        assert_eq!(carried_on.lines().count(), 5, "{model}");
        shell.ok(&format!("sum-counts {model}.counts.zst {model}.state.zst | show-state --check"));
    }
    assert!(
        shell.ok("decode joint-with-prior.state.zst").as_bytes()
            == shell.read("joint-with-prior.state.expected")
    );
    for script in [
        "sample untrained.state.zst | decode",
        "bayalign -q corpus.txt --counts joint.counts.zst",
        "bayalign -q corpus.txt --checkpoint checkpoint.state.zst",
    ] {
        assert!(shell.ok(script).starts_with("0-0"), "{script}");
    }
}

#[derive(Clone, Debug)]
enum Damage {
    Truncate,
    FlipBit(u8),
    Insert(u8),
    Overwrite(Vec<u8>),
}

#[test]
fn any_damage_gives_an_error_or_lies_where_nothing_was_read() {
    let shell = Shell::with_corpus(600);
    shell.ok("head -n 3 corpus.txt > few.txt; tokid corpus.txt | sample -o state; sum-counts state -o counts");
    shell.ok("tokid corpus.txt | sample -o state.zst");
    let sound_links = shell.ok("bayalign --counts counts few.txt");
    let damage = prop_oneof![
        Just(Damage::Truncate),
        (0..8u8).prop_map(Damage::FlipBit),
        any::<u8>().prop_map(Damage::Insert),
        prop::collection::vec(any::<u8>(), 8).prop_map(Damage::Overwrite),
    ];
    // The header, the table and the trailer are a small share of a file, so aim at them too.
    let place =
        prop_oneof![0..24usize, (1..1500usize).prop_map(|back| usize::MAX - back), 0..1usize << 30];
    let name = prop::sample::select(vec!["state", "counts", "counts", "state.zst"]);
    let config = ProptestConfig {
        cases: 150,
        rng_seed: prop::test_runner::RngSeed::Fixed(1),
        ..Default::default()
    };
    proptest!(config, |(name in name, damage in damage, place in place)| {
        let mut bytes = shell.read(name);
        let at = if place > 1 << 30 { bytes.len() - (usize::MAX - place) } else { place % bytes.len() };
        match &damage {
            Damage::Truncate => bytes.truncate(at),
            Damage::FlipBit(bit) => bytes[at] ^= 1 << bit,
            Damage::Insert(byte) => bytes.insert(at, *byte),
            Damage::Overwrite(new) => bytes[at..].iter_mut().zip(new).for_each(|(old, new)| *old = *new),
        }
        // Some bits of a zstd frame have no bearing on what it holds.
        let unchanged = |bytes: &[u8]| bytes == shell.read("state") || bytes == shell.read(name);
        prop_assume!(!unchanged(&zstd::decode_all(&bytes[..]).unwrap_or(bytes.clone())));
        fs::write(shell.path("damaged"), &bytes).unwrap();
        shell.says(1, "ulimit -d 500000; show-state --check damaged", &["damaged"]);
        if name == "counts" {
            let output = shell.output("ulimit -d 500000; bayalign --threads 2 --counts damaged few.txt");
            let sound = output.status.success() && output.stdout == sound_links.as_bytes();
            prop_assert!(sound || output.status.code() == Some(1) && output.stdout.is_empty());
        } else {
            shell.says(1, "cat damaged | decode", &["<stdin>"]);
        }
    });
}

#[test]
fn newer_and_foreign_files_are_named_as_such() {
    let shell = Shell::with_corpus(5);
    shell.ok("tokid corpus.txt -o state; gzip -k corpus.txt");
    let mut newer = shell.read("state");
    newer[8] += 1;
    shell.write("newer", newer).says(1, "sample newer", &["format version 5", "newer bayalign"]);
    for foreign in ["corpus.txt", "corpus.txt.gz", "/dev/zero"] {
        shell.says(1, &format!("show-state {foreign}"), &[foreign, "not a state or counts file"]);
    }
    shell.says(1, "bayalign --counts state corpus.txt", &["is a state", "sum-counts"]);
}
