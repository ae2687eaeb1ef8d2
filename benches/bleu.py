"""BLEU of a phrase-based translator, built from each of several sets of links.

    pip install -r benches/bleu-requirements.txt
    python benches/bleu.py train.txt test.txt first.links second.links ...

Both texts have `source ||| target` lines, and the links are for train.txt. The decoder is Thot's.
Only the phrase table differs from one system to the next: all share a trigram language model, a
Model 1 that smooths the phrases, and one set of weights.
"""

import argparse
import random
import tempfile
from collections import Counter
from collections.abc import Iterator
from itertools import product
from pathlib import Path

from sacrebleu.metrics.bleu import BLEU  # type: ignore[import-not-found, unused-ignore]
from thot import alignment, translation  # type: ignore[import-not-found, unused-ignore]

Pair = tuple[list[str], list[str]]

LONGEST_PHRASE = 7
TRANSLATIONS_KEPT = 10
BEAM = 5
RESAMPLES = 200
# In Thot's order. The first is a penalty for each word, set so that translations are about as long
# as their references.
WEIGHTS = [-3.5, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 0.0]


def read_pairs(path: Path) -> list[Pair]:
    sides = (line.partition(" ||| ") for line in path.read_text(encoding="utf-8").splitlines())
    return [(source.split(), target.split()) for source, _, target in sides]


def ngrams(words: list[str], longest: int) -> Iterator[str]:
    for start in range(len(words)):
        for end in range(start + 1, min(start + longest, len(words)) + 1):
            yield " ".join(words[start:end])


def write_language_model(pairs: list[Pair], path: Path) -> None:
    """Thot's format: each n-gram, the count of its history, and its own."""
    frequencies = Counter(word for _, target in pairs for word in target)
    counts: Counter[str] = Counter()
    for _, target in pairs:
        known = [word if frequencies[word] > 1 else "<unk>" for word in target]
        counts.update(ngrams(["<s>", *known, "</s>"], 3))
    tokens = frequencies.total() + 2 * len(pairs)
    with path.open("w", encoding="utf-8") as file:
        for ngram in sorted(counts, key=lambda it: it.count(" ")):
            history = ngram.rpartition(" ")[0]
            print(ngram, counts[history] if history else tokens, counts[ngram], file=file)
    Path(f"{path}.weights").write_text("3 3 10" + " 0.5" * 9 + "\n")
    Path(f"{path}.wp").touch()


def write_shared_tables(pairs: list[Pair], prefix: Path) -> None:
    for name, sides in (("invswm", pairs), ("swm", [pair[::-1] for pair in pairs])):
        model = alignment.Ibm1AlignmentModel()
        for given, generated in sides:
            model.add_sentence_pair(given, generated)
        model.start_training()
        for _ in range(5):
            model.train()
        model.end_training()
        model.print(f"{prefix}_{name}")
    fixed = {
        "lambda": "0.7 0.7",
        "srcsegmlentable": "Uniform",
        "trgcutstable": "0.999",
        "trgsegmlentable": "Geometric",
    }
    for suffix, setting in fixed.items():
        Path(f"{prefix}.{suffix}").write_text(setting)


def phrase_pairs(pair: Pair, links: str) -> Iterator[tuple[str, str]]:
    """Those that hold a link, and that no link leaves (Koehn, Och and Marcu, 2003)."""
    source, target = pair
    of_source: list[list[int]] = [[] for _ in source]
    of_target: list[list[int]] = [[] for _ in target]
    for i, j in (map(int, link.split("-")) for link in links.split()):
        of_source[i].append(j)
        of_target[j].append(i)

    def widened(edge: int, step: int) -> Iterator[int]:
        yield edge
        while 0 <= (edge := edge + step) < len(target) and not of_target[edge]:
            yield edge

    for start in range(len(source)):
        reached: list[int] = []
        for end in range(start, min(start + LONGEST_PHRASE, len(source))):
            reached += of_source[end]
            if not reached:
                continue
            low, high = min(reached), max(reached)
            if all(start <= i <= end for partners in of_target[low : high + 1] for i in partners):
                phrase = " ".join(source[start : end + 1])
                for first, last in product(widened(low, -1), widened(high, 1)):
                    if last - first < LONGEST_PHRASE:
                        yield phrase, " ".join(target[first : last + 1])


def write_phrases(pairs: list[Pair], links: Path, wanted: set[str], prefix: Path) -> int:
    """Writes the phrase pairs whose source is wanted, and says how many there are in all."""
    counts: Counter[tuple[str, str]] = Counter()
    for pair, line in zip(pairs, links.read_text().splitlines(), strict=True):
        counts.update(phrase_pairs(pair, line))
    totals: Counter[str] = Counter()
    for (_, target), count in counts.items():
        totals[target] += count
    with open(f"{prefix}.ttable", "w", encoding="utf-8") as file:
        for target, source in sorted(key[::-1] for key in counts if key[0] in wanted):
            print(f"{target} ||| {source} ||| {totals[target]} {counts[source, target]}", file=file)
    return len(counts)


def translate(sources: list[list[str]], phrases: Path, language_model: Path) -> list[str]:
    model = translation.SmtModel(alignment.AlignmentModelType.INCR_IBM1)
    loaded = model.load_translation_model(str(phrases))
    if not (loaded and model.load_language_model(str(language_model))):
        raise SystemExit("Thot could not load its tables")
    model.non_monotonicity, model.w, model.a, model.e = 0, TRANSLATIONS_KEPT, LONGEST_PHRASE, 2
    model.heuristic, model.weights = 6, WEIGHTS
    decoder = translation.SmtDecoder(model)
    decoder.s, decoder.is_breadth_first = BEAM, True
    return [" ".join(decoder.translate(" ".join(source)).target) for source in sources]


def statistics(outputs: list[str], references: list[str]) -> list[list[int]]:
    """For each line: both lengths, the n-grams that match, and all the n-grams."""
    metric = BLEU(tokenize="none", effective_order=True, force=True)
    scores = (metric.sentence_score(it, [ref]) for it, ref in zip(outputs, references, strict=True))
    return [[it.sys_len, it.ref_len, *it.counts, *it.totals] for it in scores]


def bleu(lines: list[list[int]]) -> float:
    length, expected, *counts = map(sum, zip(*lines, strict=True))
    return float(BLEU.compute_bleu(counts[:4], counts[4:], length, expected).score)


def interval(lines: list[list[int]], baseline: list[list[int]]) -> str:
    """The middle 95% of the gain over the baseline, when the test lines are drawn anew."""
    draws, gains = random.Random(1), []
    for _ in range(RESAMPLES):
        drawn = draws.choices(range(len(lines)), k=len(lines))
        gains.append(bleu([lines[at] for at in drawn]) - bleu([baseline[at] for at in drawn]))
    gains.sort()
    return f"{gains[RESAMPLES // 40]:+.1f} to {gains[-1 - RESAMPLES // 40]:+.1f}"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("train", type=Path)
    parser.add_argument("test", type=Path)
    parser.add_argument("links", type=Path, nargs="+", help="the first is the baseline")
    arguments = parser.parse_args()
    train, test = read_pairs(arguments.train), read_pairs(arguments.test)
    sources, references = [pair[0] for pair in test], [" ".join(pair[1]) for pair in test]
    wanted = {phrase for source in sources for phrase in ngrams(source, LONGEST_PHRASE)}
    with tempfile.TemporaryDirectory() as folder:
        phrases, language_model = Path(folder, "phrases"), Path(folder, "language")
        write_language_model(train, language_model)
        write_shared_tables(train, phrases)
        print("links", "BLEU", "gain", "length ratio", "phrase pairs", sep="\t")
        baseline: list[list[int]] = []
        for links in arguments.links:
            size = write_phrases(train, links, wanted, phrases)
            lines = statistics(translate(sources, phrases, language_model), references)
            baseline = baseline or lines
            ratio = sum(it[0] for it in lines) / sum(it[1] for it in lines)
            figures = f"{bleu(lines):.2f}", interval(lines, baseline), f"{ratio:.2f}", size
            print(links, *figures, sep="\t", flush=True)


if __name__ == "__main__":
    main()
