"""How well spans are projected by each aligner's links, against the same spans by gold links.

Usage: labels.py DATA_DIR [--peers VENV], with our binaries on the PATH.

Each gold source sentence of XL-WA is covered, at random, with spans of 1 to 4 tokens that have
gaps of 1 to 4 between them. A projected span counts if both of its ends are right.
"""

import argparse
import random
import statistics
import subprocess
import tempfile
from pathlib import Path

import corpora
from corpora import Corpus

# So that every token is in a span in some of them.
LABELLINGS = 10

# The labelling, the line, the span's kind, and the positions that it covers.
Span = tuple[int, int, str, tuple[int, ...]]


def run(*command: str | Path) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def random_labels(length: int, chance: random.Random) -> str:
    """Each span has a kind of its own, so that it can be told in the target."""
    labels = ["O"] * chance.randint(0, 4)
    while len(labels) < length:
        kind = len(labels)
        labels += [f"B-{kind}", *[f"I-{kind}"] * chance.randint(0, 3)]
        labels += ["O"] * chance.randint(1, 4)
    return " ".join(labels[:length]) + "\n"


def projected(text: Corpus, links: str) -> set[Span]:
    """`links` may go on after `text` ends."""
    lengths = [len(source) for source, _ in text.pairs()]
    links_file, labels_file = text.text.with_name("links"), text.text.with_name("labels")
    links_file.write_text("".join(links.splitlines(keepends=True)[: len(lengths)]))
    spans = set()
    for labelling in range(LABELLINGS):
        chance = random.Random(labelling)
        labels_file.write_text("".join(random_labels(length, chance) for length in lengths))
        output = run("project-labels", "--quiet", text.text, links_file, labels_file)
        for number, line in enumerate(output.splitlines()):
            kinds = [label[2:] for label in line.split()]
            for kind in set(kinds) - {""}:
                positions = tuple(at for at, other in enumerate(kinds) if other == kind)
                spans.add((labelling, number, kind, positions))
    return spans


def eflomal(corpus: Corpus, peers: Path) -> dict[str, str]:
    forward, reverse = (corpus.text.with_suffix(suffix) for suffix in (".forward", ".reverse"))
    run(peers / "bin/eflomal-align", "-i", corpus.text, "-f", forward, "-r", reverse)
    return {
        f"eflomal, {method}": run("symmetrise", "--method", method, forward, reverse)
        for method in ("grow-diag-final-and", "intersect")
    }


def f1_scores(corpus: Corpus, gold: Path, peers: Path) -> dict[str, float]:
    text = corpus.head(corpus.gold_lines())
    expected = projected(text, gold.read_text())
    links = {
        "bayalign": run("bayalign", corpus.text),
        "bayalign --thorough": run("bayalign", "--thorough", corpus.text),
    }
    scores = {}
    for name, printed in (links | eflomal(corpus, peers)).items():
        found = projected(text, printed)
        scores[name] = 200 * len(found & expected) / (len(found) + len(expected))
    return scores


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds xlwa-*.txt.zst and xlwa-*.gold")
    parser.add_argument("--peers", type=Path, default=Path("target/peers"), metavar="VENV")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as work:
        columns = {
            name.removeprefix("xlwa-"): f1_scores(corpus, corpus.gold, args.peers)
            for name, corpus in sorted(corpora.load(args.folder, Path(work)).items())
            if name.startswith("xlwa-") and corpus.gold
        }
    if not columns:
        parser.error(f"{args.folder} holds no XL-WA corpus with gold links")
    print(f"| exact-match F1 | {' | '.join(columns)} | mean |\n|---|{'--:|' * (len(columns) + 1)}")
    for name in next(iter(columns.values())):
        row = [scores[name] for scores in columns.values()]
        print(f"| {name} | {' | '.join(f'{f1:.1f}' for f1 in [*row, statistics.mean(row)])} |")


if __name__ == "__main__":
    main()
