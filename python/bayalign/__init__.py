"""Unsupervised word alignment: which words of a sentence translate which words of its partner.

    results = bayalign.align(pairs)          # learns from the pairs, and links their words
    model = bayalign.Aligner.train(pairs)    # a model for new text
    model.align("the red car", "el coche rojo").links

`help(bayalign.align)` lists the options.
"""

from ._aligner import Aligner, Alignments, Translation, align, project_tags
from ._errors import AlignmentNote, AlignmentWarning, InputError, PairTypeError
from ._links import Score, aer, symmetrise
from ._native import Alignment, __version__
from ._results import Span
from ._terms import (
    Inconsistency,
    Term,
    TermExample,
    TermTranslation,
    extract_terms,
    find_inconsistencies,
    to_tbx,
)

__all__ = [
    "Aligner",
    "Alignment",
    "AlignmentNote",
    "AlignmentWarning",
    "Alignments",
    "Inconsistency",
    "InputError",
    "PairTypeError",
    "Score",
    "Span",
    "Term",
    "TermExample",
    "TermTranslation",
    "Translation",
    "__version__",
    "aer",
    "align",
    "extract_terms",
    "find_inconsistencies",
    "project_tags",
    "symmetrise",
    "to_tbx",
]

# Tracebacks and pickles then show the public names.
for _name in __all__:
    if _name not in ("Alignment", "__version__"):
        globals()[_name].__module__ = __name__
