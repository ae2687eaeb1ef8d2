"""Compares translations by BLEU, with sacreBLEU's paired bootstrap. benches/bleu.mk runs it.

The test set has `source ||| target` lines. Each other file is what the example `translate`
printed for it: the size of a phrase table, and then a line for each source.
"""

import argparse
from pathlib import Path
from typing import Any

import numpy as np
from sacrebleu.metrics.bleu import BLEU  # type: ignore[import-not-found, unused-ignore]
from sacrebleu.significance import PairedTest  # type: ignore[import-not-found, unused-ignore]

RESAMPLES = 2000


def resampled_bleu(outputs: list[str], references: list[str]) -> list[float]:
    """BLEU on test sets that are drawn anew, and that are the same for every system."""
    metric = BLEU(tokenize="none", effective_order=True, force=True)
    scores = (metric.sentence_score(it, [ref]) for it, ref in zip(outputs, references, strict=True))
    lines = np.array([[it.sys_len, it.ref_len, *it.counts, *it.totals] for it in scores])
    draws = np.random.default_rng(1).integers(len(lines), size=(RESAMPLES, len(lines)))
    sums = (lines[drawn].sum(axis=0).tolist() for drawn in draws)
    return [BLEU.compute_bleu(it[2:6], it[6:], it[0], it[1]).score for it in sums]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("test", type=Path)
    parser.add_argument("translations", type=Path, nargs="+", help="the first is the baseline")
    arguments = parser.parse_args()
    pairs = arguments.test.read_text(encoding="utf-8").splitlines()
    references = [pair.partition(" ||| ")[2] for pair in pairs]
    sizes, systems = {}, {}
    for path in arguments.translations:
        name = f"{path.parent.name}/{path.stem}"
        sizes[name], *systems[name] = path.read_text(encoding="utf-8").splitlines()

    metric = BLEU(tokenize="none", force=True, references=[references])
    test = PairedTest(list(systems.items()), {"BLEU": metric}, None, "bs", RESAMPLES)
    results: list[Any] = test()[1]["BLEU"]
    draws = [np.array(resampled_bleu(outputs, references)) for outputs in systems.values()]
    print("links", "BLEU", "gain", "95% of gains", "p", "length ratio", "phrase pairs", sep="\t")
    for (name, outputs), result, drawn in zip(systems.items(), results, draws, strict=True):
        comparison = ["", "", ""]
        if result.p_value is not None:
            low, high = np.percentile(drawn - draws[0], [2.5, 97.5])
            gain = result.score - results[0].score
            comparison = [f"{gain:+.2f}", f"{low:+.2f} to {high:+.2f}", f"{result.p_value:.3f}"]
        ratio = metric.corpus_score(outputs, None).ratio
        score = f"{result.score:.2f} ± {result.ci:.2f}"
        print(name, score, *comparison, f"{ratio:.3f}", sizes[name], sep="\t")


if __name__ == "__main__":
    main()
