from collections.abc import Iterable, Mapping, Sequence
from typing import Any, final

from ._keywords import Path, Sentence
from ._pairs import Pairs
from ._results import Span

__all__ = [
    "Alignment",
    "Model",
    "Stream",
    "Trained",
    "__version__",
    "evaluate",
    "extract_terms",
    "project_tags",
    "symmetrise",
    "to_tbx",
]
__version__: str

@final
class Alignment:
    """What was found for one pair. `str()` gives the links as the commands print them."""

    @property
    def links(self) -> list[tuple[int, int]]:
        """The linked positions as sorted `(source, target)` tuples, counted from 0."""
    @property
    def probabilities(self) -> list[float]:
        """The probability of each link."""
    @property
    def score(self) -> float:
        """The probability that the pair is a whole translation, unless `scores=False`."""
    @property
    def score_parts(self) -> dict[str, float] | None:
        """The probabilities whose product is the score, such as `related` and `whole`."""
    @property
    def reason(self) -> str | None:
        """The likeliest reason for a score under 0.5, such as `copy` or `unrelated`."""
    @property
    def source(self) -> str | tuple[str, ...]:
        """The source as it was given: a string, or a tuple of tokens."""
    @property
    def target(self) -> str | tuple[str, ...]:
        """The target as it was given: a string, or a tuple of tokens."""
    @property
    def source_tokens(self) -> list[str]:
        """The source's tokens, which the links count."""
    @property
    def target_tokens(self) -> list[str]:
        """The target's tokens, which the links count."""
    @property
    def source_spans(self) -> list[tuple[int, int]] | None:
        """`(start, end)` for each token, which is `source[start:end]`. None for given tokens."""
    @property
    def target_spans(self) -> list[tuple[int, int]] | None:
        """`(start, end)` for each token, which is `target[start:end]`. None for given tokens."""
    @property
    def word_pairs(self) -> list[tuple[str, str]]:
        """The linked tokens as `(source, target)` tuples, in the order of the links."""
    def project(self, spans: Iterable[Sequence[int]]) -> list[Span | None]:
        """The target's `Span` for each `(start, end)` in the source, or None where none is found.

        Both are slices of the sides as they were given: characters of a string, or items of a list.
        """
    def to_dict(self) -> dict[str, Any]:
        """What `--format jsonl` prints for the pair, as a dictionary."""
    def __eq__(self, other: object, /) -> bool: ...
    def _repr_html_(self) -> str: ...

@final
class Trained:
    def __new__(cls, pairs: Pairs, options: Mapping[str, object], keep: bool) -> Trained: ...
    def alignments(self, options: Mapping[str, object]) -> list[Alignment]: ...
    def model(self, options: Mapping[str, object]) -> Model: ...

@final
class Model:
    @staticmethod
    def open(path: Path) -> Model: ...
    @staticmethod
    def from_bytes(bytes: bytes) -> Model: ...
    @staticmethod
    def pretrained(options: Mapping[str, object]) -> Model: ...
    def save(self, path: Path) -> None: ...
    def to_bytes(self) -> bytes: ...
    @property
    def pairs(self) -> int: ...
    def align(
        self, source: Sentence, target: Sentence, options: Mapping[str, object]
    ) -> Alignment: ...
    def stream(self, pairs: Pairs, options: Mapping[str, object]) -> Stream: ...
    def lexicon(
        self, reverse: bool, top: int, min_count: float
    ) -> list[tuple[str, str, float, float, float]]: ...

@final
class Stream:
    def next_group(self) -> list[Alignment]: ...

def project_tags(
    pairs: Pairs, model: Model | None, options: Mapping[str, object]
) -> list[str | None]: ...
def extract_terms(
    pairs: Pairs,
    model: Model | None,
    query: Mapping[str, object],
    inconsistent: bool,
    options: Mapping[str, object],
) -> str: ...
def to_tbx(terms: str, source_language: str, target_language: str) -> str: ...
def symmetrise(
    pairs: Iterable[tuple[object, ...]], method: str, like: str
) -> list[list[tuple[int, int]]]: ...
def evaluate(pairs: Iterable[tuple[object, ...]]) -> tuple[float, float, float, float]: ...
