"""Exceptions and warnings."""

from __future__ import annotations

import os
import sys
import warnings


class _AboutPair(Exception):
    @property
    def index(self) -> int | None:
        """The place in the input, from 0, of the pair at fault, if one is."""
        words = str(self).partition(":")[0].split()
        is_pair = len(words) == 2 and words[0] == "pair" and words[1].isdecimal()
        return int(words[1]) if is_pair else None


class InputError(_AboutPair, ValueError):
    """A pair, a model or a dictionary is not what it should be."""


class PairTypeError(_AboutPair, TypeError):
    """An item of the input is not two sentences, or not a set of links."""


class AlignmentWarning(_AboutPair, UserWarning):
    """A pair was skipped, or the results may be poor."""


class AlignmentNote(AlignmentWarning):
    """Something that is worth knowing, and probably no fault."""


def warn(message: str, is_grave: bool = True) -> None:
    """Warns at the first line outside this package."""
    package = os.path.dirname(__file__)
    frame, level = sys._getframe(), 1
    while frame.f_back and os.path.dirname(frame.f_code.co_filename) == package:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, AlignmentWarning if is_grave else AlignmentNote, stacklevel=level)
