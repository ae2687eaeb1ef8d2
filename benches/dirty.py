"""The suites on corpora with repeats, another word order, or false pairs."""

import random
from collections import Counter
from collections.abc import Callable, Iterable
from functools import cache, partial
from shlex import quote

from corpora import Corpus, Pair, line_of
from runs import Bench, Cells, Rows, text_of

NOISE = ["random", "neighbour", "copy", "boilerplate", "cut-off", "run-on", "repeated"]
# A pair with a shorter side is neither spoilt nor counted.
LEAST_WORDS = 5
MOST_NOISY_PAIRS = 100_000


def small_with_gold(bench: Bench) -> list[Corpus]:
    return [corpus for corpus in bench.corpora if corpus.gold and corpus != bench.large]


def mirrored(corpus: Corpus) -> Corpus:
    """With the target's tokens, and so the gold links, in reverse order."""

    def flip(link: str, last: int) -> str:
        source = link[: len(link) - len(link.lstrip("0123456789")) + 1]
        return f"{source}{last - int(link.removeprefix(source))}"

    assert corpus.gold
    lines = zip(corpus.gold.read_text().splitlines(), corpus.pairs(), strict=False)
    gold = corpus.text.with_name(f"{corpus.name}-reversed.gold")
    flipped = (
        " ".join(flip(link, len(t) - 1) for link in links.split()) for links, (_, t) in lines
    )
    gold.write_text("".join(f"{line}\n" for line in flipped))
    return corpus.derive("reversed", (line_of((s, t[::-1])) for s, t in corpus.pairs()), gold)


def repeats(bench: Bench) -> Rows:
    """AER with repeats, with near-repeats and with the target reversed"""

    def row(corpus: Corpus) -> Cells:
        pairs = list(corpus.pairs())
        additions: dict[str, Iterable[Pair]] = {
            "alone": [],
            "twice": pairs,
            "flood": [([b"click", b"here"], [b"haga", b"clic"])] * 300_000,
            "word-dropped": ((s[:1] + s[2:], t) for s, t in pairs),
            "mark-added": (([*s, b"!"], [*t, b"!"]) for s, t in pairs),
        }
        cases = {
            name: corpus.derive(name, map(line_of, [*pairs, *added]), corpus.gold)
            for name, added in additions.items()
        }
        return {
            f"AER {name}": bench.runs.aer(case, f"bayalign {text_of(case)}")
            for name, case in (cases | {"reversed": mirrored(corpus)}).items()
        }

    for corpus in small_with_gold(bench):
        yield corpus.name, partial(row, corpus)


def spoilt(pairs: list[Pair]) -> tuple[list[Pair], list[str | None]]:
    """Spoils 30% of the pairs, and says of each `true`, its kind of noise, or nothing."""
    chance = random.Random(1)
    usable = [at for at, pair in enumerate(pairs) if min(map(len, pair)) >= LEAST_WORDS]

    def any_side(side: int) -> list[bytes]:
        return pairs[chance.choice(usable)][side]

    footers = [any_side(1) for _ in range(3)]
    lies = [(any_side(0), any_side(1)) for _ in range(1 + len(usable) // 400)]
    ways: dict[str, Callable[[list[bytes], list[bytes], int], Pair]] = {
        "random": lambda s, _, __: (s, any_side(1)),
        "neighbour": lambda s, _, following: (s, pairs[following][1]),
        "copy": lambda s, _, __: (s, s),
        "boilerplate": lambda s, _, __: (s, chance.choice(footers)),
        "cut-off": lambda s, t, _: (s, t[: 2 * len(t) // 5]),
        "run-on": lambda s, t, _: (s, t + any_side(1) + any_side(1)),
        "repeated": lambda *_: chance.choice(lies),
    }
    noisy = pairs.copy()
    labels: list[str | None] = [None] * len(pairs)
    for at, following in zip(usable, usable[1:] + usable[:1], strict=True):
        kind = chance.choice(NOISE)
        if chance.random() < 0.3:
            noisy[at] = ways[kind](*pairs[at], following)
        labels[at] = "true" if noisy[at] == pairs[at] else kind
    return noisy, labels


def kept(labels: list[str | None], scores: list[float], least: float) -> Cells:
    passed = Counter(label for label, score in zip(labels, scores, strict=True) if score >= least)
    counts = Counter(labels)
    return {f"{kind} %": 100 * passed[kind] / counts[kind] for kind in ["true", *NOISE]}


def best_threshold(labels: list[str | None], scores: list[float]) -> float:
    """The one that misjudges the fewest pairs, which only the labels can tell."""
    best, lead = (0, float("inf")), 0
    ranked = sorted(((s, k) for s, k in zip(scores, labels, strict=True) if k), reverse=True)
    for score, kind in ranked:
        lead += 1 if kind == "true" else -1
        best = max(best, (lead, score))
    return best[1]


def noise(bench: Bench) -> Rows:
    """The share of each kind of pair that is kept, with 30% noise; eflomal at its best threshold"""
    shell = bench.runs.shell

    @cache
    def made(corpus: Corpus) -> tuple[Corpus, list[str | None]]:
        pairs, labels = spoilt(list(corpus.head(MOST_NOISY_PAIRS).pairs()))
        return corpus.derive("noisy", map(line_of, pairs)), labels

    def true_links(corpus: Corpus) -> Cells:
        """The AER of the true gold lines, alone and with the false pairs after them."""
        noisy, labels = made(corpus)
        assert corpus.gold
        is_true = [label not in NOISE for label in labels]
        gold = corpus.text.with_name(f"{corpus.name}-true.gold")
        links = zip(corpus.gold.read_bytes().splitlines(keepends=True), is_true, strict=False)
        gold.write_bytes(b"".join(line for line, keep in links if keep))
        lines = list(zip(noisy.lines(), is_true, strict=True))
        true, false = ([line for line, keep in lines if keep is it] for it in (True, False))
        cases = {"AER alone": true, "AER in noise": true + false}
        return {
            name: bench.runs.aer(case, f"bayalign -q {text_of(case)}")
            for name, text in cases.items()
            for case in [corpus.derive("true-first", text, gold)]
        }

    def ours(corpus: Corpus) -> Cells:
        noisy, labels = made(corpus)
        lines = shell.output(f"bayalign -q --scores {text_of(noisy)}").splitlines()
        scores = [float(line.rpartition("\t")[2]) for line in lines]
        return kept(labels, scores, 0.5) | (true_links(corpus) if corpus.gold else {})

    def eflomal(corpus: Corpus) -> Cells:
        noisy, labels = made(corpus)
        bench.runs.install_peers()
        program = quote(str(bench.runs.peers / "bin/eflomal-align"))
        shell.cost(f"{program} --overwrite -i {text_of(noisy)} -F f.scores -R r.scores")
        # It prints costs, one for each direction.
        costs = shell.output("paste f.scores r.scores").splitlines()
        scores = [-sum(map(float, line.split())) for line in costs]
        return kept(labels, scores, best_threshold(labels, scores))

    def cost() -> Cells:
        plain = f"bayalign {text_of(bench.large)}"
        return {"wall / bayalign": shell.wall_ratio(f"{plain} --scores", plain)}

    for corpus in bench.corpora:
        yield f"{corpus.name}/bayalign", partial(ours, corpus)
        yield f"{corpus.name}/eflomal", partial(eflomal, corpus)
    yield "cost-of-scores", cost
