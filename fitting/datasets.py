"""The corpora that the score is fitted on, each with a label for every pair."""

import json
import re
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from noise import FALSE_PARTNERS, FAULTY_TEXT, Pair, Spoiler, in_two_dialects

EXAMPLE = Path(__file__).parent.parent / "examples/corpus.txt"
# A larger corpus gives its last pairs, since the benchmarks measure on its first.
MOST_PAIRS = 100_000
# The encoder is slow, so it gets every other one of the made-up sets, and none larger than this.
MOST_ENCODED_PAIRS = 2_600
# People's verdicts that say clearly whether a pair should be kept. The others are not used.
LABEL_OF_VERDICT = {
    "valid": "true",
    "no-meaning-difference": "true",
    "misaligned": "misaligned",
    "wrong-language": "wrong-language",
    "unrelated": "random",
}


@dataclass
class Dataset:
    name: str
    # Sets of one domain share its weight in the fit.
    domain: str
    pairs: list[Pair]
    labels: list[str]
    is_raw: bool
    is_encoded: bool


def read_lines(path: Path) -> list[str]:
    text = subprocess.run(["zstd", "-dcf", path], check=True, capture_output=True).stdout
    return text.decode().removesuffix("\n").split("\n")


def read_pairs(path: Path) -> list[Pair]:
    """Those of a corpus with bars, a table, or JSON Lines. Inline tags are taken out."""
    lines = read_lines(path)[-MOST_PAIRS:]
    if ".jsonl" in path.suffixes:
        records = map(json.loads, lines)
        rows = [[re.sub("<[^<>]*>", "", r[key]) for key in ("source", "target")] for r in records]
    else:
        rows = [line.split("\t" if ".tsv" in path.suffixes else " ||| ") for line in lines]
    pairs = [(" ".join(row[0].split()), " ".join(row[1].split())) for row in rows]
    return [pair for pair in pairs if all(pair)]


def name_of(path: Path) -> str:
    return path.name.partition(".")[0]


def judged_sets(folder: Path) -> Iterator[Dataset]:
    for path in sorted(folder.glob("judged-*.tsv.zst")):
        rows = [line.split("\t") for line in read_lines(path)]
        pairs = [(row[0], row[1]) for row in rows]
        labels = [LABEL_OF_VERDICT.get(row[2], "unclear") for row in rows]
        domain = name_of(path).split("-")[1]
        yield Dataset(name_of(path), domain, pairs, labels, is_raw=True, is_encoded=True)
    for path in sorted(folder.glob("strings-*.tsv.zst")):
        pairs = read_pairs(path)
        labels = ["true"] * len(pairs)
        yield Dataset(name_of(path), "strings", pairs, labels, is_raw=True, is_encoded=True)


def spoilt_sets(folder: Path) -> Iterator[Dataset]:
    """Each clean corpus as it is and with noise, whole and in small parts."""
    patterns = ["*.txt.zst", "strings-*.tsv.zst", "spans-xsid-*", "markup-salesforce-*"]
    paths = [EXAMPLE, *(path for pattern in patterns for path in sorted(folder.glob(pattern)))]
    corpora = {name_of(path): read_pairs(path) for path in paths}
    # No other corpus here has these languages.
    foreign = [corpora[name] for name in ("xlwa-en-nl", "czenali", "xlwa-en-et", "xlwa-en-ru")]

    for number, (name, pairs) in enumerate(corpora.items()):
        is_raw = name.startswith(("raw-", "strings-", "markup-"))
        others = [other for other in foreign if other is not pairs]
        sentences = [target for _, target in others[number % len(others)]]
        small = [30, 100, 300][number % 3]
        middling = min(len(pairs), 1500)
        recipes = [
            ("false", "false-partners", len(pairs), FALSE_PARTNERS, 0.3),
            ("faulty", "faulty-text", min(len(pairs), 20_000), FAULTY_TEXT, 0.2),
            ("clean", "clean", len(pairs), FALSE_PARTNERS, 0.0),
            ("small-clean", "small", small, FALSE_PARTNERS, 0.0),
            ("small-false", "small", 400, FALSE_PARTNERS + FAULTY_TEXT, 0.25),
            ("small-random", "mostly-false", [300, 150, 500][number % 3], ["random"], 1.0),
            ("out-of-step", "mostly-false", middling, ["neighbour"], 0.5 + number % 5 / 10),
        ]
        for turn, (suffix, domain, size, kinds, share) in enumerate(recipes, number):
            spoiler = Spoiler(pairs[-size:], sentences, seed=f"{name} {suffix}")
            spoilt, labels = spoiler.spoil(kinds, share)
            is_encoded = len(spoilt) <= MOST_ENCODED_PAIRS and turn % 2 == 0
            labels = with_copies_named(spoilt, labels)
            yield Dataset(f"{name}-{suffix}", domain, spoilt, labels, is_raw, is_encoded)

        dialects = in_two_dialects(pairs[-middling:], [0.05, 0.15, 0.3, 0.5][number % 4])
        spoiler = Spoiler(dialects, sentences, seed=f"{name} dialects")
        spoilt, labels = spoiler.spoil(["random", "cut-off", "run-on"], 0.15)
        yield Dataset(f"{name}-dialects", "dialects", spoilt, labels, is_raw, number % 5 == 0)


def with_copies_named(pairs: list[Pair], labels: list[str]) -> list[str]:
    """Even a clean corpus has lines that are the same on both sides, such as names."""
    return [
        "short-copy" if label == "true" and source == target else label
        for (source, target), label in zip(pairs, labels, strict=True)
    ]
