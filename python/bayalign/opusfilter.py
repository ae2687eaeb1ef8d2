"""A filter for OpusFilter, which must be installed. In its configuration:

filters:
  - AlignmentFilter:
      threshold: 0.5
    module: bayalign.opusfilter
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from opusfilter import CLEAN_HIGH, ConfigurationError, FilterABC

from ._aligner import Aligner, align, align_and_keep_model
from ._errors import InputError
from ._native import Alignment
from ._options import LINKING, TRAINING, check

Pair = Sequence[str]


class AlignmentFilter(FilterABC):  # type: ignore[misc]  # OpusFilter has no types.
    """Scores a pair from 0 to 1, as the probability that it is a whole translation.

    threshold: The least score that is accepted.
    counts: A saved model. Without one, the filter learns from the pairs that it is given.

    Other parameters are those of `bayalign.align`. Files are relative to the output directory.
    A filter that learns takes its text for untokenised, unless `raw` is false.
    """

    score_direction = CLEAN_HIGH
    accept_threshold = 0
    reject_threshold = 1 + 1e-6

    def __init__(
        self,
        threshold: float = 0.5,
        counts: str | None = None,
        name: str | None = None,
        workdir: str = "",
        **options: Any,  # noqa: ANN401  # They come from YAML.
    ) -> None:
        super().__init__(name=name, workdir=workdir)
        try:
            check("AlignmentFilter", options, TRAINING if counts is None else TRAINING & LINKING)
        except TypeError as error:
            raise ConfigurationError(str(error)) from None
        for file in ("prior", "dictionary", "links", "checkpoint"):
            if isinstance(options.get(file), str):
                options[file] = os.path.join(workdir, options[file])
        if counts is None and not options.keys() & {"prior", "pieces"}:
            options.setdefault("raw", True)
        self.threshold = threshold
        self.model = None if counts is None else Aligner.open(os.path.join(workdir, counts))
        # The model of the largest chunk so far, and the size of that chunk.
        self.earlier_model: Aligner | None = None
        self.earlier_pairs = 0
        # OpusFilter draws a bar of its own.
        self.options: dict[str, Any] = {"progress": False, **options}

    def _align(self, pairs: Iterable[Pair]) -> Iterator[tuple[Pair, float]]:
        results: Iterable[Alignment]
        if self.model is not None:
            results = self.model.align_all(pairs, **self.options)
        else:
            pairs = list(pairs)
            try:
                results = self._learn_from(pairs)
            except InputError:
                # There is nothing to learn from a chunk of empty pairs, and nothing to keep.
                if self.options.get("strict") or any(all(map(str.strip, it)) for it in pairs):
                    raise
                return ((pair, 0.0) for pair in pairs)
        return (((str(it.source), str(it.target)), it.score) for it in results)

    def _learn_from(self, chunk: list[Pair]) -> Iterable[Alignment]:
        """OpusFilter's last chunk may be too small to learn from, so an earlier model helps."""
        if 2 * len(chunk) < self.earlier_pairs:
            # That model already holds the user's prior and dictionary.
            options = {**self.options, "prior": self.earlier_model, "dictionary": None}
            return align(chunk, **options)
        if len(chunk) <= self.earlier_pairs:
            return align(chunk, **self.options)
        results, self.earlier_model = align_and_keep_model(chunk, self.options)
        self.earlier_pairs = len(chunk)
        return results

    def score(self, pairs: Iterable[Pair]) -> Iterator[float]:
        return (score for _, score in self._align(pairs))

    def accept(self, score: float) -> bool:
        return score >= self.threshold

    # The base class would score each pair by itself, and so learn from one pair.
    def filter(self, pairs: Iterable[Pair]) -> Iterator[Pair]:
        return (pair for pair, score in self._align(pairs) if self.accept(score))

    def filterfalse(self, pairs: Iterable[Pair]) -> Iterator[Pair]:
        return (pair for pair, score in self._align(pairs) if not self.accept(score))
