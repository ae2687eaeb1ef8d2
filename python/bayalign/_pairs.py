"""Turns what people hold into (source, target) pairs: two lists, tables and records."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, zip_longest
from os import PathLike
from typing import Any, Protocol, Union, runtime_checkable

from ._errors import InputError, PairTypeError
from ._keywords import Sentence

# Pairs, records, a table, or the source sentences alone.
Corpus = Iterable[Any]
Pairs = Iterable[Sequence[Sentence]]
Columns = Sequence[Union[str, int]]

# Hugging Face's sets keep a record's sentences under this key, by language.
TRANSLATION = "translation"


@runtime_checkable
class DataFrame(Protocol):
    """As much of a table of pandas or Polars as is used."""

    columns: Iterable[Any]

    def __getitem__(self, name: str | int, /) -> Iterable[Any]: ...


Table = Union[DataFrame, Mapping[Any, Iterable[Any]]]


def as_pairs(corpus: Corpus, targets: Iterable[Sentence] | None, columns: Columns | None) -> Pairs:
    """Nothing is read until the pairs are."""
    if columns is not None and (isinstance(columns, str) or len(columns) != 2):
        raise TypeError("columns: expected the source's and the target's, such as ('en', 'de')")
    if targets is not None:
        if columns is not None:
            raise TypeError("columns cannot go with a list of targets")
        if isinstance(corpus, (str, PathLike)) or isinstance(targets, (str, PathLike)):
            raise TypeError(
                "expected two lists of sentences; for one pair, pass [(source, target)]"
            )
        return _side_by_side(corpus, targets)
    if isinstance(corpus, (str, PathLike)):
        raise TypeError("expected an iterable of (source, target) pairs, not a string or a path")
    if isinstance(corpus, (Mapping, DataFrame)):
        return _of_table(corpus, columns)
    return _of_rows(iter(corpus), columns)


def _side_by_side(sources: Iterable[Sentence], targets: Iterable[Sentence]) -> Iterator[Any]:
    end = object()
    for index, (source, target) in enumerate(zip_longest(sources, targets, fillvalue=end)):
        if source is end or target is end:
            short, long = ("sources", "targets") if source is end else ("targets", "sources")
            raise InputError(f"there are {index} {short}, and more {long}")
        yield source, target


def _of_table(table: Table, columns: Columns | None) -> Pairs:
    """A DataFrame, or a mapping from names to lists."""
    names = list(table if isinstance(table, Mapping) else table.columns)
    if TRANSLATION in names and TRANSLATION not in (columns or ()):
        records = ({TRANSLATION: cell} for cell in table[TRANSLATION])
        if isinstance(next(iter(table[TRANSLATION]), None), Mapping):
            return _of_rows(records, columns)
    if columns is None and len(names) != 2:
        raise TypeError(f"choose the source and the target among {names}, with columns=")
    for name in columns or ():
        if name not in names:
            raise ValueError(f"columns: the table has no {name!r}, only {names}")
    source, target = (table[name] for name in columns or names)
    if isinstance(source, str):
        raise TypeError("expected many pairs, not one record; put it in a list")
    return _side_by_side(source, target)


def _of_rows(rows: Iterator[Any], columns: Columns | None) -> Iterator[Any]:
    """The first row shows whether they are pairs already, or which languages they have."""
    for first in rows:
        rows = chain([first], rows)
        languages = first.get(TRANSLATION) if isinstance(first, Mapping) else None
        if columns is None and isinstance(languages, Mapping):
            columns = list(languages)
            if len(columns) != 2:
                raise TypeError(f"choose the source and the target among {columns}, with columns=")
        if columns is None:
            yield from rows
        else:
            for index, row in enumerate(rows):
                yield [_cell(row, column, index) for column in columns]
        return


def _cell(row: object, column: str | int, index: int) -> object:
    """`column` is a key, a language or a dotted path."""
    steps = str(column).split(".")
    for path in ([column], [TRANSLATION, column], steps):
        value: Any = row
        try:
            for step in path:
                value = None if isinstance(value, str) else value[step]
        except (LookupError, TypeError):
            continue
        return value
    error = PairTypeError(f"pair {index}: the record has no {column!r}")
    error.index = index
    raise error
