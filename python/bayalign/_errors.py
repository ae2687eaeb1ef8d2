"""Exceptions and warnings."""

from __future__ import annotations

import os
import sys
import warnings


class _AboutPair(Exception):
    index: int | None = None
    """The place in the input, from 0, of the pair at fault, if one is."""


class InputError(_AboutPair, ValueError):
    """A pair, a model or a dictionary is not what it should be."""


class PairTypeError(_AboutPair, TypeError):
    """An item of the input is not two sentences, or not a set of links."""


class AlignmentWarning(_AboutPair, UserWarning):
    """A pair was skipped, or the results may be poor."""


class AlignmentNote(AlignmentWarning):
    """Something that is worth knowing, and probably no fault."""


def make(kind: str, message: str, index: int | None) -> Exception:
    """An instance of the class called `kind`, about the pair with this `index`."""
    made: _AboutPair = globals()[kind](message)
    made.index = index
    return made


def warn(message: str, is_grave: bool = True, index: int | None = None) -> None:
    """Warns at the first line outside this package."""
    package = os.path.dirname(__file__)
    frame, level = sys._getframe(), 1
    while frame.f_back and os.path.dirname(frame.f_code.co_filename) == package:
        frame, level = frame.f_back, level + 1
    warning = AlignmentWarning(message) if is_grave else AlignmentNote(message)
    warning.index = index
    warnings.warn(warning, stacklevel=level)
