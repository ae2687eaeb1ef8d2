"""Merging and scoring links."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, repeat
from typing import Any, Union, overload

from . import _native
from ._errors import InputError
from ._native import Alignment

Link = tuple[int, int]
# One pair's links: a result, a line such as "0-0 1-2", or (source, target) positions.
Links = Union[Alignment, str, Iterable[Sequence[int]]]
DEFAULT_METHOD = "grow-diag-final-and"


class Score(float):
    """The alignment error rate, with `precision`, `recall` and `f1` beside it, all in percent."""

    precision: float
    recall: float
    f1: float


@overload
def symmetrise(  # type: ignore[overload-overlap]  # Only the empty list is both.
    forward: Links, reverse: Links, method: str = ..., *, like: str = ...
) -> list[Link]: ...
@overload
def symmetrise(
    forward: Iterable[Links], reverse: Iterable[Links], method: str = ..., *, like: str = ...
) -> list[list[Link]]: ...
def symmetrise(
    forward: Links | Iterable[Links],
    reverse: Links | Iterable[Links],
    method: str = DEFAULT_METHOD,
    *,
    like: str = "atools",
) -> list[Link] | list[list[Link]]:
    """Merges the links of two directions, for one pair or for each pair of a corpus.

    A pair's links are an `Alignment`, a line such as "0-0 1-2", or (source, target) positions.

    method: "intersect", "union", "grow-diag", "grow-diag-final-and", or another that the
        `symmetrise` command takes.
    like: Whose result to reproduce: "atools" (fast_align) or "symal" (Moses).
    """
    is_one, (forward_lines, reverse_lines) = _as_corpora(forward, reverse)
    rows = _beside(forward_lines, reverse_lines, ("forward", "reverse"))
    merged = _native.symmetrise(rows, method, like)
    return merged[0] if is_one else merged


def aer(
    gold: Links | Iterable[Links],
    links: Links | Iterable[Links],
    *,
    possible: Links | Iterable[Links] | None = None,
    head: bool = False,
) -> Score:
    """The alignment error rate in percent, as `score-aer` prints it, of one pair or a corpus.

    A pair's links are an `Alignment`, a line such as "0-0 1-2", or (source, target) positions.
    In a line of gold links, "1?2" is only possible, so an open gold file can be passed as it is.

    possible: Further gold links, which are only possible.
    head: The gold covers only the first pairs of `links`.
    """
    _, (gold_lines, lines, *more) = _as_corpora(
        gold, links, *([] if possible is None else [possible])
    )
    both = (
        _beside(gold_lines, more[0], ("gold", "possible")) if more else zip(gold_lines, repeat(()))
    )
    rows = _beside(both, lines, ("gold", "links"), head)
    rate, *rest = _native.evaluate((*golds, line) for golds, line in rows)
    score = Score(rate)
    score.precision, score.recall, score.f1 = rest
    return score


def _as_corpora(*arguments: Iterable[Any] | Alignment) -> tuple[bool, list[Iterable[Any]]]:
    """Whether the arguments are the links of one pair, and each as the lines of a corpus."""
    is_one, whole = False, list[Any]()
    for argument in arguments:
        if isinstance(argument, (Alignment, str)):
            is_one = True
            whole.append(argument)
            continue
        items = iter(argument)
        first = [item for _, item in zip(range(1), items)]
        is_one = is_one or any(map(_is_link, first))
        whole.append(chain(first, items))
    return is_one, [[it] for it in whole] if is_one else whole


def _is_link(item: object) -> bool:
    if isinstance(item, (Alignment, str)) or not hasattr(item, "__getitem__"):
        return False
    # NumPy's arrays have __index__ too, so a number is told by having no length.
    return isinstance(item, Iterable) and any(not hasattr(it, "__len__") for it in item)


def _beside(
    first: Iterable[Any], second: Iterable[Any], names: tuple[str, str], head: bool = False
) -> Iterator[tuple[Any, Any]]:
    """As zip, but the two must end together, unless `head` lets the second go on."""
    others, end, count = iter(second), object(), 0
    for item in first:
        if (other := next(others, end)) is end:
            raise InputError(f"{names[1]} has {count} pairs, and {names[0]} has more")
        count += 1
        yield item, other
    if not head and next(others, end) is not end:
        hint = "; pass head=True if it covers only the first" if names[1] == "links" else ""
        raise InputError(f"{names[0]} has {count} pairs, and {names[1]} has more{hint}")
