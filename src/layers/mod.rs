//! Holds the crate's imports to the layers that docs/architecture.md lists.

mod imports;

use std::{
    collections::{BTreeMap, BTreeSet},
    path::Path,
};

use self::imports::{Import, Module, imports, paths, read_modules};

const ARCHITECTURE: &str = include_str!("../../docs/architecture.md");

/// All that the model itself may import from. Files, corpora, threads and messages are not here.
const FOR_THE_MODEL: [&str; 9] = [
    "joint::model",
    "embedding",
    "kernel",
    "links",
    "memory",
    "prob",
    "sides",
    "store::array",
    "store::strings",
];

fn source() -> BTreeMap<Module, String> {
    read_modules(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), Module::new())
}

/// For each module in the table of layers, the number of its row from the top.
fn rows() -> BTreeMap<Module, usize> {
    let (_, section) = ARCHITECTURE.split_once("\n## Layers\n").unwrap();
    let section = section.split("\n## ").next().unwrap();
    let mut rows = BTreeMap::new();
    for (row, line) in section.lines().filter(|line| line.starts_with("| `")).enumerate() {
        let first_cell = line.split('|').nth(1).unwrap();
        for name in first_cell.split('`').skip(1).step_by(2) {
            rows.insert(name.split('/').map(String::from).collect(), row);
        }
    }
    rows
}

/// The imports that lead to a higher row, and the modules that are in no row.
fn upward(imports: &[Import], rows: &BTreeMap<Module, usize>) -> BTreeSet<String> {
    let row_of =
        |module: &Module| (1..=module.len()).rev().find_map(|len| rows.get(&module[..len]));
    let mut faults = BTreeSet::new();
    for Import { from, to } in imports {
        let fault = match (row_of(from), row_of(to)) {
            (None, _) => format!("{} is in no layer", from.join("::")),
            (_, None) => {
                format!("{} imports `{}`, which is in no layer", from.join("::"), to.join("::"))
            }
            (own, other) if other < own => format!("{} imports {}", from.join("::"), to.join("::")),
            _ => continue,
        };
        faults.insert(fault);
    }
    faults
}

/// The imports that lie on a circle. Within each folder, a file or a subfolder counts as one, and
/// so does the folder's own file.
fn circular(imports: &[Import]) -> BTreeSet<String> {
    let mut edges = BTreeSet::new();
    for Import { from, to } in imports {
        let shared = from.iter().zip(to).take_while(|(one, other)| one == other).count();
        let member = |module: &Module| module[..module.len().min(shared + 1)].join("::");
        edges.insert((shared, member(from), member(to)));
    }
    let mut faults = BTreeSet::new();
    for (depth, from, to) in &edges {
        let mut reached = BTreeSet::from([to]);
        let mut waiting = vec![to];
        while let Some(member) = waiting.pop() {
            let onward = edges.iter().filter(|edge| edge.0 == *depth && edge.1 == *member);
            waiting.extend(onward.map(|edge| &edge.2).filter(|&next| reached.insert(next)));
        }
        if reached.contains(from) {
            faults.insert(format!("{from} imports {to}"));
        }
    }
    faults
}

#[test]
fn no_import_points_upwards() {
    let faults = upward(&imports(&source()), &rows());
    assert!(faults.is_empty(), "against the layers in docs/architecture.md: {faults:#?}");
}

#[test]
fn no_imports_form_a_circle() {
    let faults = circular(&imports(&source()));
    assert!(faults.is_empty(), "these imports close a circle: {faults:#?}");
}

#[test]
fn every_layer_exists() {
    let source = source();
    let missing = Vec::from_iter(rows().into_keys().filter(|module| !source.contains_key(module)));
    assert_eq!(missing, [["bin"]]);
}

#[test]
fn the_model_knows_no_file_and_no_thread() {
    let source = source();
    let is_in_model = |module: &Module| module.join("::").starts_with("joint::model");
    for Import { from, to } in imports(&source).iter().filter(|import| is_in_model(&import.from)) {
        let is_allowed = FOR_THE_MODEL.iter().any(|allowed| to.join("::").starts_with(allowed));
        assert!(is_allowed, "{} imports {}", from.join("::"), to.join("::"));
    }
    for (module, code) in source.iter().filter(|(module, _)| is_in_model(module)) {
        for path in paths(code).iter().map(|path| path.join("::")) {
            let forbidden = ["rayon", "log", "std::fs", "std::io", "std::thread"];
            let is_forbidden =
                forbidden.iter().any(|start| path.starts_with(&format!("{start}::")));
            assert!(!is_forbidden, "{} uses {path}", module.join("::"));
        }
    }
}

#[test]
fn faults_are_found_in_any_kind_of_import() {
    let module = |name: &str| Module::from_iter(name.split("::").map(String::from));
    let check = |low: &str| {
        let source = [
            ("high", "pub use self::{one::One, two::Two};"),
            ("high::one", "use super::two::Two; use crate::{low as bottom};"),
            ("high::two", "#[cfg(test)] mod tests { use crate::high::one::One; }"),
            ("low", low),
        ];
        let source = source.map(|(name, code)| (module(name), code.to_owned()));
        let imports = imports(&source.into());
        let rows = BTreeMap::from([(module("high"), 0), (module("low"), 1)]);
        (upward(&imports, &rows).len(), circular(&imports).len())
    };
    assert_eq!(check("/// See [`crate::high`].\nconst NAME: &str = \"crate::high\";"), (0, 0));
    assert_eq!(check("use crate::high::{self, two::Two};"), (2, 2));
    assert_eq!(check("fn f() { println!(\"{}\", super::high::one::name()); }"), (1, 2));

    let import = |from, to| Import { from: module(from), to: module(to) };
    let within_a_folder = [import("a::b", "a::c::d"), import("a::c::e", "a"), import("a", "a::b")];
    assert_eq!(circular(&within_a_folder).len(), 3);
    assert_eq!(circular(&within_a_folder[..2]).len(), 0);
}
