"""The calls of eflomal's Python interface, so that changing one import is enough:

from bayalign import eflomal
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from itertools import zip_longest
from typing import TYPE_CHECKING, Any, TextIO

from . import _native
from ._aligner import native_options
from ._errors import InputError
from ._options import TRAINING, check

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._keywords import Path, Training

__all__ = ["Aligner", "calculate_priors", "sentences_from_joint_file", "write_priors"]

# Keeps the scores of certain and of impossible pairs finite.
LEAST_PROBABILITY = 1e-7
# A dictionary has no word for it, and our model learns by itself which words go unlinked.
NULL = "<NULL>"
UNUSED_PRIORS = ("HMMF", "HMMR", "FERF", "FERR")


class Aligner:
    """Takes the arguments of `eflomal.Aligner`, and those of `bayalign.Aligner.train`.

    eflomal's arguments tune its sampler, which our model does not have, so each must be left at
    its default. `thorough=True` is the way to trade time for accuracy.
    """

    def __init__(
        self,
        model: int = 3,
        score_model: int = 0,
        n_iterations: tuple[int, int, int] | None = None,
        n_samplers: int = 3,
        rel_iterations: float = 1.0,
        null_prior: float = 0.2,
        source_prefix_len: int = 0,
        source_suffix_len: int = 0,
        target_prefix_len: int = 0,
        target_suffix_len: int = 0,
        **options: Unpack[Training],
    ) -> None:
        one_model = "bayalign has one model here, which stands for eflomal's model 3"
        effort = "pass thorough=True for more effort"
        stems = "bayalign shares counts between words with the same prefix by itself"
        fixed: list[tuple[str, object, list[object], str]] = [
            ("model", model, [3], one_model),
            ("score_model", score_model, [0, 3], one_model),
            ("n_iterations", n_iterations, [None], effort),
            ("n_samplers", n_samplers, [3], effort),
            ("rel_iterations", rel_iterations, [1.0], effort),
            ("null_prior", null_prior, [0.2], "bayalign sets the chance of no link itself"),
            ("source_prefix_len", source_prefix_len, [0], stems),
            ("source_suffix_len", source_suffix_len, [0], stems),
            ("target_prefix_len", target_prefix_len, [0], stems),
            ("target_suffix_len", target_suffix_len, [0], stems),
        ]
        for name, value, allowed, reason in fixed:
            if value not in allowed:
                raise ValueError(f"{name}={value!r} cannot be honoured: {reason}; leave it out")
        check("Aligner", options, TRAINING)
        self._options = options

    def align(
        self,
        src_input: Iterable[str],
        trg_input: Iterable[str],
        links_filename_fwd: Path | None = None,
        links_filename_rev: Path | None = None,
        scores_filename_fwd: Path | None = None,
        scores_filename_rev: Path | None = None,
        priors_input: Iterable[str] | None = None,
        quiet: bool = True,
        use_gdb: bool = False,
    ) -> None:
        """Aligns two iterables of lines, and writes a line for each pair to the files named.

        Both score files get the log odds against the pair being a translation. So, as with
        eflomal, lower is better; 0 is the threshold, but the scales differ. Of `priors_input`,
        the word counts are used, as a dictionary.
        """
        if use_gdb:
            raise ValueError("use_gdb cannot be honoured: bayalign runs in this process")
        # eflomal splits where str.split does.
        options: dict[str, Any] = {"split": "unicode", "progress": not quiet, **self._options}
        if priors_input is not None:
            if options.get("dictionary") is not None:
                raise ValueError("priors_input and dictionary cannot both be given")
            options["dictionary"] = list(_word_priors(priors_input))
        scores = [it for it in (scores_filename_fwd, scores_filename_rev) if it is not None]
        links = {"forward": links_filename_fwd, "reverse": links_filename_rev}
        with native_options(options) as native:
            trained = _native.Trained(_beside(src_input, trg_input), native, keep=True)
            for direction, path in links.items():
                if path is None and not scores:
                    continue
                results = trained.alignments({**native, direction: True, "scores": bool(scores)})
                if path is not None:
                    _write(path, map(str, results))
                while scores:
                    _write(scores.pop(), (f"{_log_odds_against(it.score):.6g}" for it in results))


def calculate_priors(
    src_sentences: Iterable[str],
    trg_sentences: Iterable[str],
    fwd_alignments: Iterable[str],
    rev_alignments: Iterable[str],
) -> tuple[Counter[Any], ...]:
    """Counts the word pairs of the forward links. Jumps and fertilities are left empty."""
    counts: Counter[tuple[str, str]] = Counter()
    for source, target, links in zip(src_sentences, trg_sentences, fwd_alignments):
        sources, targets = source.split(), target.split()
        positions = (link.split("-") for link in links.split())
        counts.update((sources[int(i)], targets[int(j)]) for i, j in positions)
    return counts, Counter(), Counter(), Counter(), Counter()


def write_priors(priorsf: TextIO, priors_list: Mapping[tuple[str, str], int], *_: object) -> None:
    """Writes the word pairs of `calculate_priors`, in a form that `align` and eflomal read."""
    priorsf.writelines(
        f"LEX\t{source}\t{target}\t{count}\n"
        for (source, target), count in sorted(priors_list.items())
    )


def sentences_from_joint_file(
    joint_file: Iterable[str], index: int | None = None
) -> Iterator[str | tuple[str, str]]:
    """Yields (source, target) for each line `source ||| target`, or the side with this index."""
    for number, line in enumerate(joint_file):
        if line.count("|||") != 1:
            raise InputError(f"pair {number}: expected `source ||| target`")
        source, target = (side.strip() for side in line.split("|||"))
        yield (source, target) if index is None else (source, target)[index]


def _beside(sources: Iterable[str], targets: Iterable[str]) -> Iterator[tuple[str, str]]:
    for index, (source, target) in enumerate(zip_longest(sources, targets)):
        if source is None or target is None:
            side = "source" if source is None else "target"
            raise InputError(f"pair {index}: the {side} side has run out of lines")
        yield source, target


def _word_priors(lines: Iterable[str]) -> Iterator[tuple[str, str, float]]:
    for number, line in enumerate(lines, 1):
        kind, *fields = line.rstrip("\r\n").split("\t")
        if kind in UNUSED_PRIORS or not line.strip():
            continue
        try:
            source, target, count = fields if kind == "LEX" else []
            entry = source, target, float(count)
        except ValueError:
            raise InputError(f"line {number} of the priors is not in eflomal's format") from None
        if NULL not in entry:
            yield entry


def _log_odds_against(probability: float) -> float:
    return math.log(max(1 - probability, LEAST_PROBABILITY) / max(probability, LEAST_PROBABILITY))


def _write(path: Path, lines: Iterable[str]) -> None:
    # In place, since callers read it back through a temporary file that they hold open.
    with open(path, "w", encoding="ascii") as file:
        file.writelines(f"{line}\n" for line in lines)
