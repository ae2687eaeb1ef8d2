"""The corpora of a run, and the ones made from them. All lie in the work folder."""

import itertools
import math
import random
import shutil
import subprocess
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from string import ascii_lowercase

from measure import Failure

Pair = tuple[list[bytes], list[bytes]]


@dataclass(frozen=True)
class Corpus:
    text: Path
    # Links for the first lines.
    gold: Path | None = None

    @property
    def name(self) -> str:
        return self.text.stem

    def lines(self) -> Iterator[bytes]:
        with self.text.open("rb") as file:
            yield from file

    def pairs(self) -> Iterator[Pair]:
        for line in self.lines():
            source, _, target = line.partition(b"|||")
            yield source.split(), target.split()

    def gold_lines(self) -> int:
        if self.gold is None:
            raise Failure(f"{self.name} has no gold links")
        return len(self.gold.read_bytes().splitlines())

    def derive(self, suffix: str, lines: Iterable[bytes], gold: Path | None = None) -> "Corpus":
        text = self.text.with_name(f"{self.name}-{suffix}.txt")
        with text.open("wb") as file:
            file.writelines(lines)
        return Corpus(text, gold)

    def head(self, pairs: int) -> "Corpus":
        """The first pairs, with the gold links if they cover no more than that."""
        gold = self.gold if self.gold and self.gold_lines() <= pairs else None
        return self.derive(f"first-{pairs}", itertools.islice(self.lines(), pairs), gold)

    def without_gold_lines(self) -> "Corpus":
        return self.derive("rest", itertools.islice(self.lines(), self.gold_lines(), None))


def load(folder: Path, work: Path) -> dict[str, Corpus]:
    """Every NAME.txt or NAME.txt.zst, smallest first. No aligner is timed on decompressing."""
    corpora = {}
    for path in sorted([*folder.glob("*.txt"), *folder.glob("*.txt.zst")]):
        name = path.name.removesuffix(".zst").removesuffix(".txt")
        text, gold = work / f"{name}.txt", folder / f"{name}.gold"
        if path.suffix == ".zst":
            with text.open("wb") as file:
                subprocess.run(["zstd", "-dc", path], stdout=file, check=True)
        else:
            shutil.copyfile(path, text)
        corpora[name] = Corpus(text, gold if gold.exists() else None)
    return dict(sorted(corpora.items(), key=lambda item: item[1].text.stat().st_size))


def line_of(pair: Pair) -> bytes:
    return b" ".join(pair[0]) + b" ||| " + b" ".join(pair[1]) + b"\n"


def of_length(corpus: Corpus, words: int) -> tuple[Corpus, int]:
    """Pairs of about ten words a side, joined to reach `words`, and their number of tokens.

    Every length has the same tokens, so only the length of a sentence differs.
    """
    fitting = (pair for pair in corpus.pairs() if all(8 <= len(side) <= 12 for side in pair))
    pairs, step = list(itertools.islice(fitting, 20_000)), words // 10
    if not pairs:
        raise Failure(f"{corpus.name} has no pairs of about ten words")
    groups = (pairs[at : at + step] for at in range(0, len(pairs), step))
    joined = (([w for s, _ in g for w in s], [w for _, t in g for w in t]) for g in groups)
    tokens = sum(len(source) + len(target) for source, target in pairs)
    return corpus.derive(f"{words}-words", map(line_of, joined)), tokens


@dataclass(frozen=True)
class Size:
    pairs: int
    tokens: int
    words: int


def grown(corpus: Corpus, copies: int) -> tuple[Corpus, Size]:
    """Copies of a corpus with a vocabulary that grows by Heaps' law, at the corpus's own exponent.

    Each copy respells enough rare words to stay on the curve. It also ends both sides with its
    number, since a pair that is repeated exactly is not trained on. The result is compressed.
    """
    pairs = list(corpus.pairs())
    sides = [Vocabulary([pair[side] for pair in pairs]) for side in (0, 1)]
    source, target = ([b" ".join(pair[side]) for pair in pairs] for side in (0, 1))
    choices = random.Random(1)

    def lines() -> Iterator[bytes]:
        for copy in range(copies):
            texts = [source.copy(), target.copy()]
            for text, side in zip(texts, sides, strict=True):
                for at, sentence in side.respelt(copy, choices):
                    text[at] = sentence
            layout = b"%%b %d ||| %%b %d\n" % (copy, copy)
            yield b"".join(layout % pair for pair in zip(*texts, strict=True))

    larger = Corpus(corpus.text.with_name(f"{corpus.name}-times-{copies}.zst"))
    with subprocess.Popen(["zstd", "-1qf", "-o", larger.text], stdin=subprocess.PIPE) as packer:
        assert packer.stdin
        packer.stdin.writelines(lines())
    tokens = sum(len(source) + len(target) + 2 for source, target in pairs)
    words = sum(len(side.words) for side in sides)
    return larger, Size(len(pairs) * copies, tokens * copies, words)


class Vocabulary:
    """The words of one side, which gain new spellings with each copy."""

    def __init__(self, sentences: list[list[bytes]]) -> None:
        counts = Counter(itertools.chain.from_iterable(sentences))
        in_half = len(set(itertools.chain.from_iterable(sentences[: len(sentences) // 2])))
        self.exponent = min(1.0, math.log2(len(counts) / max(1, in_half)))
        self.sentences = sentences
        self.words = set(counts)
        self.rarest_first = sorted(counts, key=counts.__getitem__)
        self.found_in: dict[bytes, list[int]] = defaultdict(list)
        for at, sentence in enumerate(sentences):
            for word in sentence:
                self.found_in[word].append(at)

    def respelt(self, copy: int, choices: random.Random) -> Iterator[tuple[int, bytes]]:
        """The sentences that differ in `copy`, by their index."""
        if copy == 0:
            return
        growth = (copy + 1) ** self.exponent - copy**self.exponent
        wanted = int(len(self.rarest_first) * growth)
        mark = "".join(ascii_lowercase[digit % 26] for digit in divmod(copy, 26))
        spellings = {}
        for word in choices.sample(self.rarest_first[: 2 * wanted], wanted):
            # A new word of real text mostly starts like a known one.
            text = word.decode(errors="surrogateescape")
            spellings[word] = (text[:3] + mark + text[3:]).encode(errors="surrogateescape")
        self.words.update(spellings.values())
        for at in {at for word in spellings for at in self.found_in[word]}:
            yield at, b" ".join(spellings.get(word, word) for word in self.sentences[at])
