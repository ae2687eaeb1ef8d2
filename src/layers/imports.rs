//! Reads from the source which module imports from which.

use std::{collections::BTreeMap, fs, path::Path};

use proc_macro2::{Delimiter, TokenStream, TokenTree};

/// The parts of a path after `crate::`.
pub type Module = Vec<String>;

/// A path in one module that leads to another.
pub struct Import {
    pub from: Module,
    pub to: Module,
}

/// The code of each module, by its path. Tests and binaries are left out.
pub fn read_modules(folder: &Path, module: Module) -> BTreeMap<Module, String> {
    let mut modules = BTreeMap::new();
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap();
        let mut child = module.clone();
        match name {
            "bin" | "layers" | "lib" | "tests" => continue,
            "mod" => {}
            _ => child.push(name.to_owned()),
        }
        if path.is_dir() {
            modules.append(&mut read_modules(&path, child));
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            modules.insert(child, fs::read_to_string(&path).unwrap());
        }
    }
    modules
}

/// Every path from one of the `modules` to another, whether it stands in a `use` or in the code.
pub fn imports(modules: &BTreeMap<Module, String>) -> Vec<Import> {
    let mut imports = Vec::new();
    for (module, code) in modules {
        for path in paths(code) {
            let to = resolve(&path, module, modules);
            // The crate's root has only one item of its own, a macro that `cli` defines.
            if to != *module && path.last().is_none_or(|name| name != "command") {
                imports.push(Import { from: module.clone(), to });
            }
        }
    }
    imports
}

/// The module that `path` leads into. For a path into another crate, that is `from` itself.
fn resolve(path: &[String], from: &Module, modules: &BTreeMap<Module, String>) -> Module {
    let mut module = from.clone();
    for part in path {
        match part.as_str() {
            "crate" => module.clear(),
            "super" => drop(module.pop()),
            "self" => {}
            _ => {
                module.push(part.clone());
                if !modules.contains_key(&module) {
                    module.pop();
                    break;
                }
            }
        }
    }
    module
}

/// The paths in `code` that have two parts or more, outside its tests. Braces are multiplied out.
pub fn paths(code: &str) -> Vec<Vec<String>> {
    let mut paths = Vec::new();
    collect_paths(code.parse().unwrap(), &[], &mut paths);
    paths
}

fn collect_paths(tokens: TokenStream, prefix: &[String], paths: &mut Vec<Vec<String>>) {
    let mut path = prefix.to_vec();
    let mut expects_part = true;
    let end_path = |path: &mut Vec<String>, paths: &mut Vec<Vec<String>>| {
        if path.len() > prefix.len().max(1) {
            paths.push(path.clone());
        }
        path.truncate(prefix.len());
    };
    let mut tokens = tokens.into_iter().peekable();
    while let Some(token) = tokens.next() {
        let is_colon = |token: &TokenTree| token.to_string() == ":";
        let mut is_separator = false;
        match &token {
            TokenTree::Ident(name) if name == "as" && !prefix.is_empty() => drop(tokens.next()),
            TokenTree::Ident(name) => {
                if !expects_part {
                    end_path(&mut path, paths);
                }
                path.push(name.to_string());
            }
            TokenTree::Punct(_) if is_colon(&token) && tokens.next_if(is_colon).is_some() => {
                is_separator = true;
            }
            TokenTree::Group(group) if group.stream().to_string() == "cfg (test)" => {
                // The item after the attribute ends with its body or with a semicolon.
                tokens.find(|token| token.to_string().ends_with(['}', ';']));
            }
            TokenTree::Group(group) if expects_part && group.delimiter() == Delimiter::Brace => {
                collect_paths(group.stream(), &path, paths);
                path.truncate(prefix.len());
            }
            TokenTree::Group(group) => {
                end_path(&mut path, paths);
                collect_paths(group.stream(), &[], paths);
            }
            _ => end_path(&mut path, paths),
        }
        expects_part = is_separator;
    }
    end_path(&mut path, paths);
}
