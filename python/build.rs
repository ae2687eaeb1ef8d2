//! Lists the commands of `../src/bin` for the executable that holds them all.

use std::{env, fs, io, path::Path};

fn main() -> io::Result<()> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../src/bin");
    println!("cargo::rerun-if-changed={}", folder.display());
    let mut commands = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if let Some(name) = path.file_stem().filter(|_| path.extension() == Some("rs".as_ref())) {
            let source = fs::read_to_string(&path)?;
            let filter = source.split(['(', ')']).nth(1).ok_or(io::ErrorKind::InvalidData)?;
            commands.push(format!("({name:?}, bayalign::cli::main::<bayalign::cli::{filter}>),\n"));
        }
    }
    commands.sort();
    let out = env::var_os("OUT_DIR").ok_or(io::ErrorKind::NotFound)?;
    fs::write(Path::new(&out).join("commands.rs"), format!("&[\n{}]", commands.concat()))
}
