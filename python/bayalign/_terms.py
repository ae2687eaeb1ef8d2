"""Finding terms and their translations."""

from __future__ import annotations

from collections.abc import Mapping
from os import PathLike
from typing import TYPE_CHECKING, NamedTuple, Union

from . import _native
from ._aligner import Aligner, native_options
from ._keywords import Training
from ._options import READING, TRAINING, check, shows_keywords
from ._pairs import as_pairs

if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence
    from typing import Any

    from typing_extensions import Unpack

    from ._keywords import Path, Sentence
    from ._pairs import Columns, Corpus, Pairs

    TermList = Union[Path, Iterable[str], Mapping[str, Union[str, Iterable[str]]]]


class TermExample(NamedTuple):
    """A pair in which a term stands. The term is `source[slice(*source_span)]`.

    `line` counts from 1, as the command's does. Tokenised text has one space between its words.
    """

    line: int
    source: str
    target: str
    source_span: tuple[int, int]
    target_span: tuple[int, int]


class TermTranslation(NamedTuple):
    """One translation of a term, in its plainest form, with up to three examples."""

    text: str
    count: int  # type: ignore[assignment]  # The column's name hides tuple.count.
    share: float
    examples: list[TermExample]


class Term(NamedTuple):
    """A term, how often it stands in the source, and its translations, the best first."""

    text: str
    count: int  # type: ignore[assignment]
    translations: list[TermTranslation]


class Inconsistency(NamedTuple):
    """A place where `term` has `translation`, which may be empty, and not `expected`."""

    term: str
    translation: str
    expected: str
    example: TermExample


@shows_keywords(Training)
def extract_terms(
    pairs: Corpus,
    targets: Iterable[Sentence] | None = None,
    *,
    terms: TermList | None = None,
    top: int | None = None,
    max_words: int = 4,
    min_words: int = 2,
    min_count: int = 2,
    max_terms: int = 5000,
    columns: Columns | None = None,
    counts: Aligner | Path | None = None,
    **options: Unpack[Training],
) -> list[Term]:
    """Learns from the pairs, and returns terms with their translations, as `extract-terms` does.

    terms: The terms to look up, as a list or a file. Each gets a result, with no translations and
        a warning if it is not found. Without this, the corpus's best terms are found.
    top: The most translations of one term; the default is 10 with `terms`, and otherwise 1.
    max_words: The most words that a term that is found has in the source.
    min_words: The words that it needs on one side or the other.
    min_count: How often it must have its best translation.
    max_terms: The most terms that are found.
    counts: Train nothing, and align with this `Aligner` or saved model.

    The other arguments are those of `align` for reading, training and running; untokenised text
    needs `raw=True`.
    """
    query = _query(terms, top, max_words, min_words, min_count, max_terms)
    found = _search("extract_terms", as_pairs(pairs, targets, columns), counts, query, options)
    return [
        Term(term["text"], term["count"], [_translation(it) for it in term["translations"]])
        for term in found
    ]


@shows_keywords(Training)
def find_inconsistencies(
    pairs: Corpus,
    targets: Iterable[Sentence] | None = None,
    *,
    terms: TermList | None = None,
    max_words: int = 4,
    min_words: int = 2,
    min_count: int = 2,
    max_terms: int = 5000,
    columns: Columns | None = None,
    counts: Aligner | Path | None = None,
    **options: Unpack[Training],
) -> list[Inconsistency]:
    """Returns the places where a term lacks its usual translation, term by term.

    `terms` may be a mapping from each term to the translation that it should have, or to a list of
    them. The other arguments are those of `extract_terms`.
    """
    query = _query(terms, None, max_words, min_words, min_count, max_terms)
    pairs = as_pairs(pairs, targets, columns)
    found = _search("find_inconsistencies", pairs, counts, query, options)
    return [Inconsistency(**{**place, "example": _example(place["example"])}) for place in found]


def to_tbx(terms: Iterable[Term], source_language: str, target_language: str) -> str:
    """The terms as a TBX glossary. The languages are codes such as "en" and "pt-BR"."""

    import json

    def translation(it: TermTranslation) -> dict[str, Any]:
        return {**it._asdict(), "examples": [example._asdict() for example in it.examples]}

    records = [(term.text, term.count, [*map(translation, term.translations)]) for term in terms]
    return _native.to_tbx(json.dumps(records), source_language, target_language)


def _query(
    terms: TermList | None,
    top: int | None,
    max_words: int,
    min_words: int,
    min_count: int,
    max_terms: int,
) -> dict[str, object]:
    limits = {"max_words": max_words, "min_words": min_words, "min_count": min_count}
    limits["max_terms"] = max_terms
    for name, limit in {**limits, "top": 1 if top is None else top}.items():
        if limit < 1:
            raise ValueError(f"{name} must be 1 or more")
    return {"terms": _entries(terms), "top": top, **limits}


def _entries(terms: TermList | None) -> Path | list[tuple[str, str]] | None:
    if terms is None or isinstance(terms, (str, PathLike)):
        return terms
    if not isinstance(terms, Mapping):
        terms = dict.fromkeys(terms, "")
    if not all(isinstance(term, str) for term in terms):
        raise TypeError("terms: expected a path, a list of strings, or a mapping from strings")
    return [
        (term, translation)
        for term, given in terms.items()
        for translation in ([given] if isinstance(given, str) else list(given or [""]))
    ]


def _search(
    function: str,
    pairs: Pairs,
    counts: Aligner | Path | None,
    query: dict[str, object],
    options: Mapping[str, Any],
) -> list[dict[str, Any]]:
    import json

    check(function, options, TRAINING if counts is None else READING | {"dictionary_languages"})
    model = None
    if counts is not None:
        model = (counts if isinstance(counts, Aligner) else Aligner.open(counts))._model
    languages: Sequence[str] | None = options.get("dictionary_languages")
    if isinstance(languages, str):
        languages = languages.split(",")
    query["languages"] = languages and tuple(languages)
    with native_options(options) as native:
        inconsistent = function == "find_inconsistencies"
        found = _native.extract_terms(pairs, model, query, inconsistent, native)
    records: list[dict[str, Any]] = json.loads(found)
    return records


def _translation(record: dict[str, Any]) -> TermTranslation:
    return TermTranslation(**{**record, "examples": [*map(_example, record["examples"])]})


def _example(record: dict[str, Any]) -> TermExample:
    def in_characters(side: str) -> tuple[int, int]:
        text, span = record[side].encode(), record[f"{side}_span"]
        return len(text[: span["start"]].decode()), len(text[: span["end"]].decode())

    spans = in_characters("source"), in_characters("target")
    return TermExample(record["line"], record["source"], record["target"], *spans)
