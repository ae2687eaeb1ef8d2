"""The build backend: maturin, which builds the module, after cargo has built the commands.

maturin packs either a module or executables. It also packs a folder of data, so the commands are
put there for as long as it runs. `MATURIN_PEP517_ARGS="--profile dev"` gives a quick build.
"""

from __future__ import annotations

import argparse
import json
import shutil
import subprocess
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import licences
import maturin
from maturin import (
    build_sdist,
    get_requires_for_build_editable,
    get_requires_for_build_sdist,
    get_requires_for_build_wheel,
    prepare_metadata_for_build_editable,
    prepare_metadata_for_build_wheel,
)

__all__ = [
    "build_editable",
    "build_sdist",
    "build_wheel",
    "get_requires_for_build_editable",
    "get_requires_for_build_sdist",
    "get_requires_for_build_wheel",
    "prepare_metadata_for_build_editable",
    "prepare_metadata_for_build_wheel",
]

HERE = Path(__file__).resolve().parent
# The name under which maturin looks for a wheel's data.
DATA = HERE.parent / "bayalign._native.data"

Settings = Mapping[str, object]


def build_wheel(
    wheel_directory: str,
    config_settings: Settings | None = None,
    metadata_directory: str | None = None,
) -> str:
    with _commands(config_settings) as settings:
        return maturin.build_wheel(wheel_directory, settings, metadata_directory)


def build_editable(
    wheel_directory: str,
    config_settings: Settings | None = None,
    metadata_directory: str | None = None,
) -> str:
    with _commands(config_settings) as settings:
        return maturin.build_editable(wheel_directory, settings, metadata_directory)


@contextmanager
def _commands(settings: Settings | None) -> Iterator[Settings]:
    """Puts the commands and the crates' licences in the wheel. Yields maturin's settings."""
    arguments = maturin.get_maturin_pep517_args(settings)
    parser = argparse.ArgumentParser(allow_abbrev=False)
    parser.add_argument("--profile", default="release")
    for flag in ("--target", "--compatibility"):
        parser.add_argument(flag)
    given = parser.parse_known_args(arguments)[0]
    built = _build(["--profile", given.profile, *(["--target", given.target] * bool(given.target))])
    scripts = DATA / "scripts"
    shutil.rmtree(DATA, ignore_errors=True)
    scripts.mkdir(parents=True)
    try:
        for source in (HERE.parent / "src" / "bin").glob("*.rs"):
            program = built["all-commands" if source.stem == "bayalign" else "launcher"]
            shutil.copy2(program, scripts / f"{source.stem}{program.suffix}")
        shared = DATA / "data" / "share" / "doc" / "bayalign"
        shared.mkdir(parents=True)
        notices = licences.notices(HERE / "Cargo.toml", given.target)
        (shared / "THIRD-PARTY-LICENSES").write_text(notices, encoding="utf-8")
        # Left to itself, maturin's backend would not look for a manylinux tag.
        tag = [] if given.compatibility else ["--compatibility", "pypi"]
        yield {"maturin.build-args": [*arguments, *tag]}
    finally:
        shutil.rmtree(DATA)


def _build(flags: list[str]) -> dict[str, Path]:
    """Builds the executables, and returns them by name."""
    if not shutil.which("cargo"):
        raise SystemExit("building bayalign needs Rust, from https://rustup.rs; a wheel needs none")
    command = ["cargo", "build", "--locked", "--bins", "--manifest-path", str(HERE / "Cargo.toml")]
    command += ["--message-format", "json-render-diagnostics", *flags]
    messages = subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout.splitlines()
    artefacts = [it for it in map(json.loads, messages) if it.get("executable")]
    return {it["target"]["name"]: Path(it["executable"]) for it in artefacts}
