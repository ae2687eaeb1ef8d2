"""The tests run on the installed package, and compare it with the commands installed beside it."""

import os
import subprocess
import sysconfig
from pathlib import Path

import bayalign
import pytest

PROJECT = Path(__file__).resolve().parents[2]
SCRIPTS = Path(sysconfig.get_path("scripts"))


@pytest.fixture(scope="session")
def project():
    return PROJECT


@pytest.fixture(scope="session")
def pairs():
    lines = (PROJECT / "examples/corpus.txt").read_text(encoding="utf-8").splitlines()
    return [tuple(line.split(" ||| ")) for line in lines]


@pytest.fixture(scope="session")
def model(pairs):
    return bayalign.Aligner.train(pairs)


@pytest.fixture(scope="session")
def many(pairs):
    """Enough different pairs to keep the cores busy for a while."""
    return [(f"{a[0]} {b[0]}", f"{a[1]} {b[1]}") for a in pairs for b in pairs[:100]]


@pytest.fixture
def shell(tmp_path, monkeypatch, pairs):
    """Runs a script in a new current folder that holds the example, and returns what it prints."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{SCRIPTS}{os.pathsep}{os.environ['PATH']}")
    for name in ("corpus.txt", "corpus.gold"):
        Path(name).write_bytes((PROJECT / "examples" / name).read_bytes())
    for side, name in enumerate(("corpus.en", "corpus.es")):
        Path(name).write_text("".join(f"{pair[side]}\n" for pair in pairs), encoding="utf-8")

    def run(script):
        command = ["bash", "-e", "-o", "pipefail", "-c", script]
        return subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout.decode()

    return run
