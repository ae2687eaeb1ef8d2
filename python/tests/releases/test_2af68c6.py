"""A program for the release that brought format 3. It is never changed. That release added nothing
to the module, so this uses its format and the stand-ins for other tools."""

import io
from pathlib import Path

import bayalign
import pytest
from bayalign import eflomal


def test_a_stored_model_keeps_its_four_parts(project):
    model = bayalign.Aligner.open(project / "tests/fixtures/format-3/joint.counts.zst")
    parts = model.align("the car", "el coche", quiet=True).score_parts
    assert parts.keys() == {"related", "whole", "language", "translated"}


def test_stands_in_for_eflomal(shell):
    lines = Path("corpus.txt").read_text(encoding="utf-8").splitlines()
    sources, targets = zip(*eflomal.sentences_from_joint_file(lines))
    eflomal.Aligner(model=3).align(sources, targets, "fwd", "rev", "fwd.scores", "rev.scores")
    links = [Path(name).read_text().splitlines() for name in ("fwd", "rev")]
    priors = io.StringIO()
    eflomal.write_priors(priors, *eflomal.calculate_priors(sources, targets, *links))
    assert "LEX\tcar\tcoche" in priors.getvalue()


def test_filters_for_opusfilter(pairs):
    pytest.importorskip("opusfilter")
    from bayalign.opusfilter import AlignmentFilter

    judge = AlignmentFilter(threshold=0.5, counts=None, name="ours", workdir="")
    assert sum(map(judge.accept, judge.score(pairs))) == len(list(judge.filter(pairs))) > 290
    assert len(list(judge.filterfalse(pairs))) < 10
