"""Scores links apart for rare and for frequent words. docs/papers.md uses it.

A link is rare if either of its words occurs at most five times in the corpus. The gold links are
for the corpus's first lines.
"""

import argparse
from collections import Counter
from pathlib import Path

MOST_FOR_RARE = 5

Link = tuple[int, int, int]
"""The line, the source position and the target position."""


def read_links(lines: list[str], marks: str) -> set[Link]:
    """The links that are written with one of `marks` between their positions."""
    links = set()
    for number, line in enumerate(lines):
        for link in line.split():
            for source, found, target in (link.partition(mark) for mark in marks):
                if found:
                    links.add((number, int(source), int(target)))
    return links


def report(name: str, found: set[Link], sure: set[Link], possible: set[Link]) -> None:
    hits, allowed = len(found & sure), len(found & possible)
    aer = 1 - (hits + allowed) / (len(found) + len(sure))
    shares = f"AER {aer:.1%}, precision {allowed / len(found):.1%}, recall {hits / len(sure):.1%}"
    print(f"{name}: {len(sure)} sure links, {shares}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("corpus", "gold", "links"):
        parser.add_argument(name, type=Path)
    corpus, gold, links = (
        path.read_text(encoding="utf-8").splitlines() for path in vars(parser.parse_args()).values()
    )
    sources, targets = ([line.split(" ||| ")[side].split() for line in corpus] for side in (0, 1))
    in_source, in_target = (
        Counter(word for sentence in side for word in sentence) for side in (sources, targets)
    )
    found = read_links(links[: len(gold)], "-")
    sure, possible = read_links(gold, "-"), read_links(gold, "-?p")
    rare = {
        (line, i, j)
        for line, i, j in found | sure
        if min(in_source[sources[line][i]], in_target[targets[line][j]]) <= MOST_FOR_RARE
    }
    report("all", found, sure, possible)
    report("rare", found & rare, sure & rare, possible)
    report("frequent", found - rare, sure - rare, possible)


if __name__ == "__main__":
    main()
