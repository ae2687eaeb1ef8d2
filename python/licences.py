"""Prints the licences of the crates that a build links, for the wheels and archives to carry.

Usage: licences.py Cargo.toml [TARGET] > THIRD-PARTY-LICENSES
"""

from __future__ import annotations

import json
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

Package = dict[str, Any]

LICENCE_FILE = re.compile(r"(licen[cs]e|copying|copyright|notice|unlicense)", re.IGNORECASE)
# The C sources of zstd and xz also hold the GPL, as another choice or for parts that are not built.
NOT_OURS = re.compile(r"\s*GNU (LESSER )?GENERAL PUBLIC LICENSE")


def output(*command: str) -> str:
    return subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout.decode()


def linked_packages(manifest: Path, target: str | None) -> list[Package]:
    """Those from a registry. Build tools and procedural macros leave no code in the result."""
    target = target or output("rustc", "-vV").split("host: ")[1].split()[0]
    flags = ["--locked", "--manifest-path", str(manifest)]
    tree = ["cargo", "tree", "--edges", "normal,no-proc-macro", "--prefix", "none"]
    linked = {
        tuple(line.split()[:2]) for line in output(*tree, "--target", target, *flags).splitlines()
    }
    metadata = ["cargo", "metadata", "--format-version", "1", "--filter-platform", target]
    packages: list[Package] = json.loads(output(*metadata, *flags))["packages"]
    return [it for it in packages if it["source"] and (it["name"], f"v{it['version']}") in linked]


def licence_texts(package: Package) -> Iterator[str]:
    folder = Path(package["manifest_path"]).parent
    for path in sorted([*folder.glob("*"), *folder.glob("*/*")]):
        if path.is_file() and LICENCE_FILE.match(path.name):
            text = path.read_text(encoding="utf-8", errors="replace")
            if not NOT_OURS.match(text):
                yield text.strip()


def notices(manifest: Path, target: str | None = None) -> str:
    """A list of the crates, and then each distinct text under the names of those that have it."""
    index = ["bayalign links these crates, under the licences below.\n"]
    holders: dict[str, list[str]] = {}
    for package in linked_packages(manifest, target):
        name = f"{package['name']} {package['version']}"
        index.append(f"{name}: {package['license']}, {package['repository'] or 'crates.io'}")
        for text in licence_texts(package):
            holders.setdefault(text, []).append(name)
    rule = "=" * 80
    texts = [f"{rule}\n{', '.join(names)}\n{rule}\n\n{text}" for text, names in holders.items()]
    return "\n\n".join(["\n".join(index), *texts]) + "\n"


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    sys.stdout.buffer.write(notices(Path(sys.argv[1]), *sys.argv[2:]).encode())
