"""The figures of docs/benchmarks.md: AER with and without the encoder, and speed against PyTorch.

Build first:  cargo build --release --workspace --bins --examples
"""

import argparse
import json
import os
import random
import re
import statistics
import sys
from collections.abc import Iterator
from pathlib import Path

import corpora
from corpora import Corpus
from measure import Shell

HERE = Path(__file__).absolute().parent
TARGET = HERE.parent / "target"
DEFAULT = "sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2"
PEER, PEER_LAYER = "google-bert/bert-base-multilingual-cased", 8
# Of a larger corpus, only so many pairs are used.
MOST_PAIRS = 60_000
# PyTorch is timed on every fourth pair.
PEER_STRIDE = 4


def enciphered(corpus: Corpus) -> Corpus:
    """The target's letters are permuted, which makes a language that no encoder knows."""
    pairs = [line.decode().partition("|||") for line in corpus.lines()]
    letters = sorted({c for _, _, target in pairs for c in target.lower() if c.isalpha()})
    key = dict(zip(letters, random.Random(1).sample(letters, len(letters)), strict=True))
    table = str.maketrans({a.upper()[0]: b.upper()[0] for a, b in key.items()} | key)
    lines = (f"{source}|||{target.translate(table)}".encode() for source, _, target in pairs)
    return corpus.derive("enciphered", lines, corpus.gold)


def errors(shell: Shell, corpus: Corpus, encoder: str) -> list[float]:
    """AER without the encoder and with it, each by default and then thorough."""
    shell.cost(f"tokid {corpus.text} -o plain; embed-words -q --pretrained={encoder} plain -o both")
    score = f"decode --joint | score-aer --head {corpus.gold}"
    return [
        float(shell.output(f"sample {effort} {state} | {score}").split()[1])
        for state in ("plain", "both")
        for effort in ("", "--thorough")
    ]


def accuracy(shell: Shell, found: list[Corpus], encoder: str) -> Iterator[str]:
    def row(name: str, values: list[float]) -> str:
        return f"| {name} | {' | '.join(f'{value:.2f}' for value in values)} |"

    yield "| AER | no encoder | `--thorough` | `--pretrained` | both |\n|---|--:|--:|--:|--:|"
    small = [corpus for corpus in found if sum(1 for _ in corpus.lines()) <= MOST_PAIRS]
    large = [corpus.head(MOST_PAIRS) for corpus in found if corpus not in small]
    xlwa = []
    for corpus in [*small, *map(enciphered, small), *large]:
        values = errors(shell, corpus, encoder)
        if corpus in small and corpus.name.startswith("xlwa"):
            xlwa.append(values)
        yield row(corpus.name, values)
    if xlwa:
        yield row("XL-WA, mean", [statistics.mean(column) for column in zip(*xlwa, strict=True)])


def speed(shell: Shell, corpus: Corpus, args: argparse.Namespace) -> Iterator[str]:
    pairs = list(corpus.pairs())
    few = pairs[::PEER_STRIDE]
    for name, some in (("all", pairs), ("few", few)):
        text = b"".join(b" ".join(side) + b"\n" for pair in some for side in pair)
        (shell.folder / name).write_bytes(text)
    shell.cost(f"embed-words --pretrained={args.encoder} --download-only")
    command = f"bayalign --pretrained={args.encoder} --threads {args.threads} {corpus.text}"
    cost = shell.best_cost(command, 3)
    ours = len(pairs) / cost.wall
    yield f"| {corpus.name}, {args.threads} threads | pairs a second | ratio |\n|---|--:|--:|"
    yield f"| bayalign, from start to links, in {cost.memory:.0f} MB | {ours:.0f} | |"
    peer = f"{args.python} {HERE / 'torch_encoder.py'} time {PEER} {PEER_LAYER} few {args.threads}"
    for name, (wall, _) in json.loads(shell.output(peer)).items():
        yield f"| {name} | {len(few) / wall:.1f} | {ours * wall / len(few):.1f} |"
    said = shell.output(f"{args.binaries}/examples/states {args.encoder} 8 <all 2>&1 >/dev/null")
    rate = re.findall(r"[\d.]+", said)[-1]
    yield f"\nOn one core, the layers take {rate} billion 8-bit products a second."


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("folder", type=Path, help="holds NAME.txt or NAME.txt.zst, and NAME.gold")
    add("parts", nargs="*", default=["accuracy", "speed"], help="accuracy, speed or both")
    add("--corpora", nargs="+", metavar="NAME", help="default: all with gold links")
    add("--encoder", default=DEFAULT, metavar="NAME")
    add("--threads", type=int, default=os.cpu_count(), metavar="N")
    add("--binaries", type=Path, default=TARGET / "release", metavar="DIR")
    add("--python", type=Path, default=TARGET / "torch/bin/python", help="one with transformers")
    add("--work", type=Path, default=TARGET / "bench", metavar="DIR")
    args = parser.parse_intermixed_args()
    args.binaries, args.python = args.binaries.absolute(), args.python.absolute()
    work = args.work.absolute()
    work.mkdir(parents=True, exist_ok=True)
    shell = Shell(work, os.environ | {"PATH": f"{args.binaries}:{os.environ['PATH']}"}, 7200)
    everything = corpora.load(args.folder.absolute(), work)
    found = [everything[name] for name in args.corpora or everything if everything[name].gold]
    if "accuracy" in args.parts:
        for line in accuracy(shell, found, args.encoder):
            print(line, flush=True)
    if "speed" in args.parts:
        corpus = next((corpus for corpus in found if corpus.name == "xlwa-en-es"), found[0])
        print("", *speed(shell, corpus, args), sep="\n")
    return 0


if __name__ == "__main__":
    sys.exit(main())
