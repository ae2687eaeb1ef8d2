#!/usr/bin/env python3
"""Fits the weights of bayalign's score, and writes the file that the build includes.

DATA_DIR holds the corpora that docs/models/score.md lists. This needs NumPy, zstd and cargo, and
downloads the default encoder. The first run takes about twenty minutes on two cores.
"""

import argparse
import hashlib
import json
import re
import subprocess
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from statistics import mean

import numpy as np
from datasets import Dataset, judged_sets, spoilt_sets
from network import Examples, Floats, Network, fit, log_odds_of, scores
from numpy.typing import NDArray
from parts import (
    DOMAINS,
    DOMAINS_WITH_ENCODER,
    ENCODER_SHARE,
    FURTHER_COSTS,
    FURTHER_COSTS_WITH_ENCODER,
    PARTS,
    VERDICTS,
)

PROJECT = Path(__file__).resolve().parent.parent
BINARIES = PROJECT / "target/debug"
WEIGHTS = PROJECT / "src/joint/score/weights.json"
CUTS = [0.2, 0.5, 0.8]


@dataclass
class Measured:
    dataset: Dataset
    names: list[str]
    # A row for each pair, and a column for each of the names.
    features: Floats


def run(command: list[str | Path], data: bytes = b"") -> bytes:
    program = BINARIES / command[0]
    done = subprocess.run([program, *command[1:]], input=data, stdout=subprocess.PIPE, check=True)
    return done.stdout


def measure(dataset: Dataset, with_encoder: bool, work: Path) -> Measured:
    """Trains a model on the dataset alone, as a user would, and reads each pair's features."""
    sides = ["".join(f"{pair[side]}\n" for pair in dataset.pairs).encode() for side in (0, 1)]
    (work / "source").write_bytes(sides[0])
    (work / "target").write_bytes(sides[1])
    raw = ["--raw"] if dataset.is_raw else []
    state = run(["tokid", "-q", *raw, "-s", work / "source", "-t", work / "target"])
    if with_encoder:
        key = hashlib.sha256(b"".join(sides)).hexdigest()[:12]
        encoded = work / f"{dataset.name}.{key}.encoded"
        if not encoded.exists():
            run(["embed-words", "-q", "-o", encoded], state)
        state = encoded.read_bytes()
    output = run(["examples/score-features"], run(["sample", "-q"], state))
    header, _, values = output.partition(b"\n")
    names = header.decode().split()
    return Measured(dataset, names, np.frombuffer(values, np.float32).reshape(-1, len(names)))


def knows_languages(measured: Measured) -> bool:
    """An encoder that does not know a corpus's languages is not used, and leaves no features."""
    return bool(measured.features[:, measured.names.index("most-similarity")].any())


def is_held_out(dataset: Dataset, fold: tuple[int, str] | None) -> NDArray[np.bool_]:
    """A fold has a number and a name. It holds out the ParaCrawl set of that name, and every other
    line of each corpus whose lines people judged or wrote."""
    lines = np.arange(len(dataset.pairs))
    if fold is not None and dataset.domain in ("refresd", "strings"):
        return np.asarray(lines % 2 == fold[0] % 2)
    return np.full(len(lines), fold is not None and dataset.name == fold[1])


def examples_of(sets: list[Measured], with_encoder: bool, fold: tuple[int, str] | None) -> Examples:
    """The sets of one domain share its weight. A larger one gets more, though not in proportion."""

    def claim(dataset: Dataset) -> float:
        return float(len(dataset.labels) ** 0.3)

    claims: dict[str, float] = defaultdict(float)
    for measured in sets:
        claims[measured.dataset.domain] += claim(measured.dataset)
    further_costs = FURTHER_COSTS_WITH_ENCODER if with_encoder else FURTHER_COSTS
    labels: list[str] = []
    weights = []
    for measured in sets:
        dataset = measured.dataset
        share, cost_of_keeping = (DOMAINS_WITH_ENCODER if with_encoder else DOMAINS)[dataset.domain]
        costs = {
            label: cost_of_keeping * further_costs.get((dataset.domain, label), 1.0)
            for label in VERDICTS
        } | {"true": 1.0, "unclear": 0.0}
        each = share * claim(dataset) / claims[dataset.domain] / len(dataset.labels)
        of_pairs = np.array([each * costs[label] for label in dataset.labels])
        weights.append(of_pairs * ~is_held_out(dataset, fold))
        labels += dataset.labels

    def marks(column: int) -> NDArray[np.bool_]:
        rows = {
            label: [part in verdict[column].split() for part in PARTS]
            for label, verdict in VERDICTS.items()
        }
        return np.array([rows.get(label, rows["true"]) for label in labels])

    features = np.vstack([measured.features for measured in sets])
    return Examples(features, np.concatenate(weights), blamed=marks(0), cleared=marks(1))


def fitted(
    sets: list[Measured], with_encoder: bool, fold: tuple[int, str] | None = None
) -> list[Network]:
    examples = examples_of(sets, with_encoder, fold)
    sample = np.vstack([measured.features[:300] for measured in sets])
    networks = [
        Network(part.signs(with_encoder), part.units, sets[0].names, sample, seed)
        for seed, part in enumerate(PARTS.values())
    ]
    fit(networks, examples)
    return networks


def cross_validate(plain_sets: list[Measured], encoded_sets: list[Measured]) -> None:
    """Prints what is kept of the pairs that a fit has not seen, and their AUC."""
    figures: dict[str, list[tuple[float, ...]]] = defaultdict(list)

    def add(mode: str, dataset: Dataset, held_out: NDArray[np.bool_], log_odds: Floats) -> None:
        labels = np.array(dataset.labels)[held_out]
        found = scores(log_odds[held_out])
        for label in set(labels) - {"unclear"}:
            own = found[labels == label]
            kept = [100 * float(np.mean(own >= cut)) for cut in CUTS]
            area = auc(found[labels == "true"], own)
            figures[f"{mode} {dataset.domain} {label}"].append((area, *kept))

    languages = [it.dataset.name for it in plain_sets if it.dataset.domain == "paracrawl"]
    for fold in enumerate(languages):
        plain = fitted(plain_sets, False, fold)
        with_encoder = fitted(encoded_sets, True, fold)
        for it in plain_sets:
            add("plain", it.dataset, is_held_out(it.dataset, fold), log_odds_of(plain, it.features))
        for it in encoded_sets:
            log_odds = log_odds_of(plain, it.features)
            log_odds += ENCODER_SHARE * (log_odds_of(with_encoder, it.features) - log_odds)
            add("encoder", it.dataset, is_held_out(it.dataset, fold), log_odds)
    print("", "AUC", *CUTS, sep="\t")
    for name, rows in sorted(figures.items()):
        area, *kept = map(mean, zip(*rows, strict=True))
        print(f"{name}\t{area:.3f}", *(f"{share:.1f}" for share in kept), sep="\t")


def auc(good: Floats, bad: Floats) -> float:
    """The chance that a good pair outscores a bad one."""
    ordered = np.sort(good)
    below = np.searchsorted(ordered, bad, "left") + np.searchsorted(ordered, bad, "right")
    return 1 - float(below.mean()) / 2 / len(good)


def as_json(weights: object) -> str:
    """With each list of numbers on one line."""
    text = json.dumps(weights, indent=1)
    return re.sub(r"\[[^]]*]", lambda found: "".join(found[0].split()), text) + "\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, metavar="DATA_DIR")
    parser.add_argument(
        "--cross-validate",
        action="store_true",
        help="write nothing, but leave each language out in turn and print how it fares",
    )
    parser.add_argument(
        "--work",
        type=Path,
        default=PROJECT / "target/fitting",
        help="where encoded text is kept between runs (default: target/fitting)",
    )
    arguments = parser.parse_args()
    datasets = list(judged_sets(arguments.data))
    if not datasets:
        parser.error(f"{arguments.data} has no judged-*.tsv.zst")
    datasets += spoilt_sets(arguments.data)
    arguments.work.mkdir(parents=True, exist_ok=True)
    build = ["cargo", "build", "--bins", "--example", "score-features"]
    subprocess.run(build, cwd=PROJECT, check=True)

    def sets_of(with_encoder: bool) -> list[Measured]:
        wanted = [dataset for dataset in datasets if dataset.is_encoded or not with_encoder]
        sets = [measure(dataset, with_encoder, arguments.work) for dataset in wanted]
        return [measured for measured in sets if knows_languages(measured) == with_encoder]

    if arguments.cross_validate:
        cross_validate(sets_of(False), sets_of(True))
        return
    weights: dict[str, object] = {"encoder-share": ENCODER_SHARE}
    for name, with_encoder in [("plain", False), ("with-encoder", True)]:
        stored = (network.stored() for network in fitted(sets_of(with_encoder), with_encoder))
        weights[name] = dict(zip(PARTS, stored, strict=True))
    WEIGHTS.write_text(as_json(weights))


if __name__ == "__main__":
    main()
