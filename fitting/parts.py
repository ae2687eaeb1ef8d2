"""Which features each part of the score reads, and which parts each kind of bad pair blames."""

from dataclasses import dataclass


@dataclass
class Part:
    """Each string lists features: those that can only raise the part, only lower it, or do both."""

    units: int
    raising: str = ""
    lowering: str = ""
    free: str = ""
    # These are read only by the weights for a model with an encoder.
    raising_with_encoder: str = ""
    lowering_with_encoder: str = ""

    def signs(self, with_encoder: bool) -> dict[str, int]:
        groups = [(self.raising, 1), (self.lowering, -1), (self.free, 0)]
        if with_encoder:
            groups += [(self.raising_with_encoder, 1), (self.lowering_with_encoder, -1)]
        return {name: sign for names, sign in groups for name in names.split()}


CORPUS = "usual-log-ratio usual-explained usual-copied corpus-size"

PARTS = {
    "related": Part(
        units=8,
        raising="""length-correlation log-ratio least-log-ratio-per-word most-log-ratio-per-word
            relative-log-ratio least-explained most-explained least-explained-information
            most-explained-information explained-known-words matched-numbers""",
        lowering="""near-misses length-mismatch length-deviations least-missed-links
            most-missed-links gap-on-shorter-side near-repeats missing-names least-lone-names
            most-lone-names least-oddness starts-differ ends-differ punctuation-differs""",
        free=f"""{CORPUS} length least-rare-words most-rare-words most-oddness copied shared-words
            alphabetic capitalised capitals-differ both-end-sentence least-own-words""",
        raising_with_encoder="least-similarity most-similarity relative-similarity",
        lowering_with_encoder="sentence-distance",
    ),
    "whole": Part(
        units=8,
        raising="""least-log-ratio-per-word least-explained least-explained-information
            least-explained-edge""",
        lowering="""length-mismatch length-deviations most-missed-links gap-on-longer-side
            most-lone-names lone-long-numbers starts-differ ends-differ punctuation-differs
            sentences-differ""",
        free=f"""{CORPUS} length most-explained most-explained-information gap-on-shorter-side
            both-end-sentence capitalised capitals-differ alphabetic copied""",
        raising_with_encoder="least-similarity encoder-log-ratio",
        lowering_with_encoder="sentence-distance",
    ),
    "language": Part(
        units=8,
        lowering="""least-oddness most-oddness most-trigram-otherness most-word-otherness
            misplaced-words foreignness least-rare-words most-rare-words""",
        free=f"""{CORPUS} length least-trigram-otherness least-word-otherness least-own-words
            explained-known-words least-explained-information relative-log-ratio shared-words
            alphabetic capitalised both-end-sentence""",
    ),
    "translated": Part(
        units=6,
        raising="usual-copied least-own-words explained-known-words",
        lowering="""copied identical shared-words shared-lower-case-words shared-lopsidedness
            untranslated-words""",
        free="length capitalised alphabetic",
    ),
    "numbers": Part(
        units=1,
        raising="matched-numbers",
        lowering="numbers-conflict number-replaced unmatched-numbers",
    ),
    "placeholders": Part(units=1, lowering="placeholders-differ"),
    "encoding": Part(units=1, lowering="mojibake"),
    "sides": Part(
        units=1,
        lowering="""least-trigram-otherness most-trigram-otherness least-word-otherness
            most-word-otherness""",
    ),
}

UNRELATED = ("related", "language translated sides")
PARTIAL = ("whole", "related language translated sides")

# For each label, the parts that it blames, and those that it clears. The rest are left open.
VERDICTS = {
    "true": ("", ""),
    "misaligned": ("related whole numbers placeholders", "sides"),
    "wrong-language": ("language translated encoding sides", ""),
    "random": UNRELATED,
    "neighbour": UNRELATED,
    "boilerplate": UNRELATED,
    "repeated": UNRELATED,
    "short-random": UNRELATED,
    "cut-off": PARTIAL,
    "run-on": PARTIAL,
    "copy": ("translated", ""),
    "short-copy": ("translated", ""),
    "swapped": ("sides", "translated"),
    "numbers": ("numbers", "related whole language"),
    "placeholders": ("placeholders", ""),
    "mojibake": ("encoding", ""),
    "gibberish": ("related language", "translated sides"),
    "third-language": ("language", "translated sides"),
    "respelt": ("language", "translated sides"),
    "other-names": UNRELATED,
}

# For each domain, its share of the fit, and what keeping a bad pair costs against dropping a good
# one. These decide what a score of 0.5 keeps.
DOMAINS = {
    "paracrawl": (10.0, 0.53),
    "refresd": (0.5, 1.0),
    "strings": (0.5, 1.0),
    "false-partners": (5.0, 3.0),
    "faulty-text": (1.5, 1.5),
    "clean": (7.0, 1.0),
    "dialects": (0.3, 1.0),
    "small": (0.7, 1.0),
    "mostly-false": (0.7, 1.0),
}

# These kinds are the hardest to tell from good pairs, so keeping them costs so many times more.
FURTHER_COSTS = {
    ("false-partners", "neighbour"): 3.0,
    ("false-partners", "cut-off"): 1.5,
    ("faulty-text", "gibberish"): 3.0,
    ("faulty-text", "respelt"): 2.0,
    ("faulty-text", "other-names"): 3.0,
}
# With the encoder, made-up noise is easy to find. So people's pairs get more of that fit.
DOMAINS_WITH_ENCODER = DOMAINS | {"paracrawl": (16.0, 0.56), "strings": (2.0, 1.0)}
# The encoder sees the same meaning in any language, and so is too kind to a wrong one.
FURTHER_COSTS_WITH_ENCODER = FURTHER_COSTS | {("paracrawl", "wrong-language"): 2.0}
# An encoder may be trusted for a language that it barely knows. So its weights get only this share
# of each part's log odds, and the plain weights get the rest.
ENCODER_SHARE = 0.5
