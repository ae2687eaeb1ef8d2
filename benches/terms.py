"""How often `extract-terms` gives a term the translation that translators gave it.

Usage: terms.py STRINGS... [--check], with our binaries on the PATH.

STRINGS are a program's messages: a table of source and target, which may be compressed, or a PO
file. A term is a whole message of two to four words that is also part of three longer ones. Its own
pair is left out of the corpus, and is the answer. It prints the table of docs/reference/terms.md.
"""

import argparse
import re
import subprocess
import sys
import tempfile
from collections import Counter, defaultdict
from pathlib import Path

# The least shares that are allowed, for the German strings: right first, and among three.
BOUNDS = (66.5, 75.0)
SHORTCUT = re.compile(r"\([~_]\w\)|[~_]")


def read_pairs(path: Path) -> list[tuple[str, str]]:
    """The distinct pairs, without the marks of shortcuts or any closing colon or ellipsis."""
    command = ["split-words", "--quiet", "--split", "ascii", str(path)]
    lines = subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout.decode().split("\n")
    pairs = (line.split(" ||| ") for line in lines)
    bare = ([SHORTCUT.sub("", side).rstrip(" .:…：") for side in pair] for pair in pairs)
    return list(dict.fromkeys((pair[0], pair[1]) for pair in bare if len(pair) == 2 and all(pair)))


def comparable(text: str) -> str:
    return text.casefold().replace(" ", "").replace("\N{NO-BREAK SPACE}", "")


def answers(pairs: list[tuple[str, str]]) -> dict[str, set[str]]:
    holders: Counter[str] = Counter()
    for tokens in {tuple(re.findall(r"\w+|\S", source.lower())) for source, _ in pairs}:
        lengths = range(2, min(5, len(tokens)))
        parts = (tokens[end - n : end] for n in lengths for end in range(n, len(tokens) + 1))
        holders.update(set(map(" ".join, parts)))
    gold = defaultdict(set)
    for source, target in pairs:
        if holders[source.lower()] >= 3 and re.fullmatch("[a-z ]+", source.lower()):
            gold[source.lower()].add(comparable(target))
    return gold


def ranks(path: Path, work: Path) -> list[int | None]:
    """For each term, the place of the first right translation, counted from 1."""
    pairs = read_pairs(path)
    gold = answers(pairs)
    corpus = (f"{source} ||| {target}\n" for source, target in pairs if source.lower() not in gold)
    (work / "corpus").write_text("".join(corpus), encoding="utf-8")
    (work / "terms").write_text("\n".join(gold), encoding="utf-8")
    command = ["extract-terms", "--quiet", "--raw", "--terms", "terms", "corpus"]
    table = subprocess.run(command, check=True, cwd=work, stdout=subprocess.PIPE).stdout.decode()
    found = defaultdict(list)
    for row in filter(None, table.split("\n")):
        term, translation = row.split("\t")[:2]
        found[term].append(comparable(translation) in gold[term])
    return [found[term].index(True) + 1 if any(found[term]) else None for term in gold]


def shares(places: list[int | None]) -> list[float]:
    return [100 * sum(0 < (place or 0) <= n for place in places) / len(places) for n in (1, 3)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("strings", type=Path, nargs="+")
    parser.add_argument("--check", action="store_true", help="fail below the bounds for German")
    args = parser.parse_args()
    print("| strings | terms | right first | among three | the same, on the terms not fitted on |")
    print("|---|--:|--:|--:|--:|")
    for path in args.strings:
        with tempfile.TemporaryDirectory() as work:
            places = ranks(path, Path(work))
        (first, among), unseen = shares(places), shares(places[1::2])
        cells = f"{first:.1f} | {among:.1f} | {unseen[0]:.1f}, {unseen[1]:.1f}"
        print(f"| {path.name} | {len(places)} | {cells} |")
        if args.check and (first < BOUNDS[0] or among < BOUNDS[1]):
            sys.exit(f"the bounds are {BOUNDS}")


if __name__ == "__main__":
    main()
