"""Checks the keyword arguments. `_keywords` has their types, and `align` documents them."""

from __future__ import annotations

import inspect
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from os import PathLike
from typing import Any, TypeVar

from ._keywords import Dictionary, GivenLinks, Linking, Path, Reading, Training
from ._native import Alignment

Function = TypeVar("Function", bound=Callable[..., Any])


class Aligning(Training, Linking, total=False):
    pass


READING = frozenset(Reading.__annotations__)
TRAINING = frozenset(Training.__annotations__)
LINKING = frozenset(Linking.__annotations__)


def shows_keywords(options: type) -> Callable[[Function], Function]:
    """Makes `help()` and notebooks list the keys of `options` in place of `**options`."""

    def keyword(name: str, annotation: object) -> inspect.Parameter:
        written = getattr(annotation, "__forward_arg__", str(annotation))
        default = name == "scores" if written == "bool" else None
        kind = inspect.Parameter.KEYWORD_ONLY
        return inspect.Parameter(name, kind, default=default, annotation=written)

    def decorate(function: Function) -> Function:
        signature = inspect.signature(function)
        *own, _ = signature.parameters.values()
        keywords = [keyword(*item) for item in options.__annotations__.items()]
        vars(function)["__signature__"] = signature.replace(parameters=own + keywords)
        return function

    return decorate


def check(function: str, options: Iterable[str], known: frozenset[str]) -> None:
    """Refuses an option that is misspelt, or that would have no effect."""
    for name in options:
        if name in known:
            continue
        if name in TRAINING:
            hint = "; it is for training"
        elif name in LINKING:
            hint = "; give it to align() or align_all()"
        else:
            from difflib import get_close_matches

            hint = "".join(f"; did you mean {it!r}?" for it in get_close_matches(name, known, 1))
        raise TypeError(f"{function}() got an unexpected keyword argument {name!r}{hint}")


def entries(dictionary: Dictionary) -> Path | list[tuple[object, ...]]:
    """A path as it is, and any other dictionary as (source, target, count)."""
    if isinstance(dictionary, (str, PathLike)):
        return dictionary
    if not isinstance(dictionary, Iterable):
        raise TypeError("dictionary: expected a path, a mapping, or rows of (source, target)")
    if isinstance(dictionary, Mapping):
        return [
            (source, target, 1)
            for source, targets in dictionary.items()
            for target in ([targets] if isinstance(targets, str) else targets)
        ]
    rows = list(dictionary)
    for index, row in enumerate(rows):
        if isinstance(row, str) or len(row) < 2:
            raise TypeError(f"dictionary: entry {index} is not (source, target[, count])")
    return [(*row, 1)[:3] for row in rows]


@contextmanager
def file_of_links(name: str, links: Path | Iterable[GivenLinks]) -> Iterator[Path]:
    """A path as it is, and otherwise a temporary file that is called `name`."""
    if isinstance(links, (str, PathLike)):
        yield links
        return
    from tempfile import TemporaryDirectory

    def line(index: int, of_pair: GivenLinks) -> str:
        if isinstance(of_pair, (str, Alignment)):
            return " ".join(str(of_pair).splitlines())
        try:
            return "" if of_pair is None else " ".join(f"{i}-{j}" for i, j in of_pair)
        except (TypeError, ValueError):
            raise TypeError(f"{name}: item {index} is not the links of a pair") from None

    with TemporaryDirectory() as folder:
        path = os.path.join(folder, name)
        with open(path, "w", encoding="utf-8") as file:
            file.writelines(f"{line(*item)}\n" for item in enumerate(links))
        yield path
