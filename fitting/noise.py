"""Spoils pairs of a clean corpus in the ways that crawled text is spoilt."""

import random
import re
import string
import zlib
from collections import Counter
from collections.abc import Callable, Sequence

Pair = tuple[str, str]

# The kinds that docs/benchmarks.md measures.
FALSE_PARTNERS = ["random", "neighbour", "copy", "boilerplate", "cut-off", "run-on", "repeated"]
FAULTY_TEXT = [
    "swapped",
    "numbers",
    "placeholders",
    "mojibake",
    "gibberish",
    "third-language",
    "respelt",
    "other-names",
    "short-copy",
    "short-random",
]
# Most kinds need a sentence of some length, or the result might still be a fair translation.
LEAST_WORDS = 5

NUMBER = re.compile(r"(?<![\w%$.,:{])[1-9]\d*(?![\w:]|[.,]\d)")
PLACEHOLDER = re.compile(r"%[sd]\b|\{\w+\}")


def words_of(sentence: str) -> list[str]:
    """The pieces that a sentence is cut into. Where spaces are few, these are two letters long."""
    words = re.findall(r"\S+\s*", sentence)
    is_unspaced = not sentence.isascii() and len(sentence) > 12 * len(words) + 2
    return re.findall(r"..?", sentence) if is_unspaced else words


def is_long(pair: Pair) -> bool:
    return all(len(words_of(side)) >= LEAST_WORDS for side in pair)


def in_two_dialects(pairs: Sequence[Pair], share: float) -> list[Pair]:
    """Each source, beside itself with this `share` of the vocabulary respelt. In such a corpus, a
    pair with the same words on both sides is a good one."""

    def respell(word: re.Match[str]) -> str:
        differs = zlib.crc32(word[0].lower().encode()) < share * 2**32
        return word[0][:-1] + word[0][0] + "u" if differs else word[0]

    return [(source, re.sub(r"[^\W\d]{2,}", respell, source)) for source, _ in pairs]


class Spoiler:
    """Each method spoils the pair with an index, or gives `None` if its kind does not apply."""

    def __init__(self, pairs: Sequence[Pair], foreign: Sequence[str], seed: str) -> None:
        """`foreign` has sentences in a language that `pairs` lacks."""
        self.pairs = pairs
        self.foreign = foreign
        self.chance = random.Random(seed)
        self.long = [pair for pair in pairs if is_long(pair)] or list(pairs)
        self.footers = [self.any_target() for _ in range(3)]
        self.recurring = [
            (self.chance.choice(self.long)[0], self.any_target())
            for _ in range(1 + len(pairs) // 400)
        ]
        counts = [Counter(w for pair in pairs for w in pair[side].split()) for side in (0, 1)]
        self.rare_words = [[w for w, n in side.items() if n == 1] or ["x"] for side in counts]
        in_both = Counter(
            w for s, t in pairs for w in set(s.split()) & set(t.split()) if w.isalpha()
        )
        self.names = sorted(
            w for w, n in in_both.items() if n > 2 and len(w) > 2 and n > 0.8 * counts[0][w]
        )
        letters = sorted({letter for _, target in pairs for letter in target if letter.islower()})
        self.cipher = {
            ord(it): self.chance.choice(letters) for it in letters if self.chance.random() < 0.5
        }

    def spoil(self, kinds: Sequence[str], share: float) -> tuple[list[Pair], list[str]]:
        """The corpus with about `share` of its pairs spoilt, and the label of each pair."""
        pairs = list(self.pairs)
        labels = ["true"] * len(pairs)
        for index, pair in enumerate(self.pairs):
            kind = self.chance.choice(kinds)
            if self.chance.random() >= share or (kind in FALSE_PARTNERS and not is_long(pair)):
                continue
            way: Callable[[int], Pair | None] = getattr(self, kind.replace("-", "_"))
            spoilt = way(index)
            if spoilt is not None and spoilt != pair:
                pairs[index] = spoilt
                labels[index] = kind
        return pairs, labels

    def any_target(self) -> str:
        return self.chance.choice(self.long)[1]

    def on_either_side(self, index: int, change: Callable[[str], str]) -> Pair:
        source, target = self.pairs[index]
        if self.chance.random() < 0.25:
            return change(source), target
        return source, change(target)

    def random(self, index: int) -> Pair:
        return self.pairs[index][0], self.any_target()

    def neighbour(self, index: int) -> Pair:
        return self.pairs[index][0], self.pairs[(index + 1) % len(self.pairs)][1]

    def copy(self, index: int) -> Pair:
        side = self.pairs[index][self.chance.random() < 0.25]
        return side, side

    def boilerplate(self, index: int) -> Pair:
        return self.pairs[index][0], self.chance.choice(self.footers)

    def cut_off(self, index: int) -> Pair:
        def cut(side: str) -> str:
            words = words_of(side)
            return "".join(words[: max(1, len(words) * 2 // 5)]).strip()

        return self.on_either_side(index, cut)

    def run_on(self, index: int) -> Pair:
        source, target = self.pairs[index]
        return source, f"{target} {self.any_target()} {self.any_target()}"

    def repeated(self, index: int) -> Pair:
        return self.chance.choice(self.recurring)

    def swapped(self, index: int) -> Pair:
        source, target = self.pairs[index]
        return target, source

    def numbers(self, index: int) -> Pair | None:
        source, target = self.pairs[index]
        shared = sorted(set(NUMBER.findall(source)) & set(NUMBER.findall(target)))
        if not shared:
            if self.chance.random() < 0.9:
                return None
            return self.other_number("12345"), self.other_number("12345")
        changed = self.chance.sample(shared, self.chance.randint(1, len(shared)))
        return source, NUMBER.sub(
            lambda found: self.other_number(found[0]) if found[0] in changed else found[0], target
        )

    def other_number(self, number: str) -> str:
        while True:
            other = str(self.chance.randrange(10 ** (len(number) - 1), 10 ** len(number)))
            if other != number:
                return other

    def placeholders(self, index: int) -> Pair:
        source, target = self.pairs[index]
        ours, theirs = self.chance.sample(["%s", "%d", "{0}", "{name}"], 2)
        if self.chance.random() < 0.3:
            theirs = ""
        if found := PLACEHOLDER.search(target):
            return source, target.replace(found[0], "%f", 1)
        return f"{source} {ours}", f"{target} {theirs}".strip()

    def mojibake(self, index: int) -> Pair | None:
        source, target = self.pairs[index]
        if target.isascii():
            return None
        return source, target.encode().decode("windows-1252", errors="replace")

    def gibberish(self, index: int) -> Pair:
        length = self.chance.choice([1, 2, 2, 3, 3, 4, 5, 6, 8])
        # One or two rare words could as well be a term and its translation.
        has_real_words = length > 2 and self.chance.random() < 0.4

        def word(side: int) -> str:
            if has_real_words:
                return self.chance.choice(self.rare_words[side])
            letters = self.chance.choices(string.ascii_lowercase, k=self.chance.randint(3, 7))
            return "".join(letters)

        end = self.chance.choice(["", "", " ."])
        source, target = (" ".join(word(side) for _ in range(length)) + end for side in (0, 1))
        return source, target

    def third_language(self, index: int) -> Pair:
        source, target = self.pairs[index]
        some = self.chance.sample(self.foreign, 20)
        return source, min(some, key=lambda other: abs(len(other) - len(target)))

    def respelt(self, index: int) -> Pair | None:
        """A true translation, but into a made-up relative of the target's language."""
        source, target = self.pairs[index]
        return (source, target.translate(self.cipher)) if is_long((source, target)) else None

    def other_names(self, index: int) -> Pair | None:
        """A short pair whose sides begin with different lists of names, as templates do."""
        source, target = self.pairs[index]
        count = self.chance.randint(2, 3)
        if len(self.names) < 2 * count or len(source.split()) > 6 * count:
            return None
        names = self.chance.sample(self.names, 2 * count)
        return f"{' , '.join(names[:count])} : {source}", f"{' , '.join(names[count:])} : {target}"

    def short_copy(self, index: int) -> Pair:
        words = self.pairs[index][0].split()
        start = self.chance.randrange(len(words))
        text = " ".join(words[start : start + self.chance.randint(1, 3)])
        form = self.chance.choice(["{}", "{}", "[{}]", "<{}>", "({})", "...", "* * *", "N/A"])
        return form.format(text), form.format(text)

    def short_random(self, index: int) -> Pair | None:
        """A short source with the target of another short pair."""
        source, target = self.pairs[index]
        if is_long((source, target)):
            return None
        others = [pair for pair in self.chance.sample(self.pairs, 20) if not is_long(pair)]
        return (source, others[0][1]) if others else None
