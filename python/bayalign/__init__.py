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

__all__ = [
    "Aligner",
    "Alignment",
    "AlignmentNote",
    "AlignmentWarning",
    "Alignments",
    "InputError",
    "PairTypeError",
    "Score",
    "Span",
    "Translation",
    "__version__",
    "aer",
    "align",
    "project_tags",
    "symmetrise",
]

# Tracebacks and pickles then show the public names.
for _name in __all__:
    if _name not in ("Alignment", "__version__"):
        globals()[_name].__module__ = __name__
