"""What `bayalign --scores` keeps of pairs that people judged, and of synthetic noise.

Usage: filtering.py DATA_DIR [--pretrained], with our binaries on the PATH.

It prints the figures of docs/reference/scores.md, and fails if one is beyond its bound.
"""

import argparse
import bisect
import subprocess
import sys
import tempfile
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from statistics import mean

import corpora
import dirty

CUTS = [0.2, 0.5, 0.8]
GOOD = {"valid", "no-meaning-difference", "good", "true"}

# A kind of data and a verdict.
Row = tuple[str, str]


@dataclass
class Bound:
    """The least percentage of good pairs that is kept at 0.5, or the most of bad ones."""

    kept: float
    least_auc: float = 0.0


BOUNDS: dict[Row, Bound] = {
    ("paracrawl", "valid"): Bound(95),
    ("paracrawl", "misaligned"): Bound(35, least_auc=0.89),
    ("paracrawl", "wrong-language"): Bound(45, least_auc=0.88),
    ("refresd", "no-meaning-difference"): Bound(95),
    ("refresd", "unrelated"): Bound(10, least_auc=0.99),
    ("strings", "good"): Bound(95),
}
# The same for synthetic noise. Each corpus has a bound for the true pairs, and then one for each of
# `dirty.NOISE`. They allow two points more than the hand-set score of format 3 got wrong.
NOISE_BOUNDS: dict[str, list[float]] = {
    "xlwa-en-es": [97.7, 2, 2, 2, 2, 2, 2, 2],
    "xlwa-en-et": [97.2, 2, 2, 2, 2, 2, 2, 2],
    "bible-en-es": [97.2, 2, 6.5, 2, 2, 2.2, 2.4, 2],
    "hansards-en-fr": [94.7, 3.2, 8.1, 2, 2, 9.5, 2.5, 3.1],
    "kftt-ja-en": [90, 2, 32, 2, 2, 20, 26, 2],
}
for name, limits in NOISE_BOUNDS.items():
    for kind, limit in zip(["true", *dirty.NOISE], limits, strict=True):
        BOUNDS[name, kind] = Bound(limit)

# For each row, the AUC and then the percentage kept at each cut, of each file that has the row.
Figures = dict[Row, list[list[float]]]


def output_lines(*command: str | Path) -> list[str]:
    printed = subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout
    return printed.decode().removesuffix("\n").split("\n")


def scores_of(text: Path, flags: list[str]) -> list[float]:
    lines = output_lines("bayalign", "--quiet", "--scores", *flags, text)
    return [float(line.rpartition("\t")[2]) for line in lines]


def auc(good: list[float], bad: list[float]) -> float:
    """The chance that a good pair outscores a bad one. `good` is sorted."""
    below = mean(bisect.bisect_left(good, it) + bisect.bisect_right(good, it) for it in bad) / 2
    return 1 - below / len(good)


def add_file(figures: Figures, data: str, verdicts: list[str | None], scores: list[float]) -> None:
    by_verdict = defaultdict(list)
    for verdict, score in zip(verdicts, scores, strict=True):
        if verdict is not None:
            by_verdict[verdict].append(score)
    good = sorted(score for verdict in GOOD for score in by_verdict.get(verdict, []))
    for verdict, found in by_verdict.items():
        kept = [100 * mean(score >= cut for score in found) for cut in CUTS]
        figures[data, verdict].append([auc(good, found), *kept])


def add_judged(figures: Figures, path: Path, flags: list[str]) -> None:
    """A table has a verdict in its third column. Software strings have none, and are all good."""
    rows = [line.split("\t") for line in output_lines("zstd", "-dc", path)]
    verdicts: list[str | None] = [row[2] if len(row) > 2 else "good" for row in rows]
    data = path.name.removeprefix("judged-").partition("-")[0]
    add_file(figures, data, verdicts, scores_of(path, ["--raw", "--columns", "1,2", *flags]))


def add_noisy(figures: Figures, folder: Path) -> None:
    with tempfile.TemporaryDirectory() as work:
        clean = corpora.load(folder, Path(work))
        for name in NOISE_BOUNDS:
            pairs, labels = dirty.spoilt(list(clean[name].head(dirty.MOST_NOISY_PAIRS).pairs()))
            noisy = clean[name].derive("noisy", map(corpora.line_of, pairs))
            add_file(figures, name, labels, scores_of(noisy.text, []))


def report(figures: Figures) -> bool:
    """Prints a table, and says whether every figure is within its bound."""
    print(f"| data | verdict | AUC | {' | '.join(f'kept at {cut}' for cut in CUTS)} |")
    print("|---|---|" + "--:|" * (1 + len(CUTS)))
    all_hold = True
    for (data, verdict), files in sorted(figures.items()):
        area, *kept = map(mean, zip(*files, strict=True))
        holds = True
        if bound := BOUNDS.get((data, verdict)):
            margin = kept[CUTS.index(0.5)] - bound.kept
            holds = (margin >= 0 if verdict in GOOD else margin <= 0) and area >= bound.least_auc
        cells = [data, verdict, "" if verdict in GOOD else f"{area:.3f}"]
        cells += [f"{share:.1f}" for share in kept]
        print(f"| {' | '.join(cells)} |", "" if holds else f"misses {bound}")
        all_hold &= holds
    return all_hold


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds the corpora of docs/benchmarks.md")
    parser.add_argument("--pretrained", action="store_true", help="score the judged sets with it")
    parser.add_argument(
        "--only", default="", metavar="TEXT", help="judged sets with this in their name"
    )
    args = parser.parse_args()
    tables = [*args.folder.glob("judged-*.tsv.zst"), *args.folder.glob("strings-*.tsv.zst")]
    tables = [path for path in tables if args.only in path.name]
    if not tables:
        parser.error(f"{args.folder} holds no judged sets")
    figures: Figures = defaultdict(list)
    for path in tables:
        add_judged(figures, path, ["--pretrained"] if args.pretrained else [])
    if not args.pretrained and not args.only:
        add_noisy(figures, args.folder)
    sys.exit(0 if report(figures) else 1)


if __name__ == "__main__":
    main()
