"""A program for the first release with a Python module. It stands for programs that we cannot see,
so it is never changed."""

import pickle
from pathlib import Path

import bayalign
import pytest


def test_aligns_with_every_option(shell, pairs):
    Path("start").write_text("0-0\n" * len(pairs))
    reading = {"pieces": "bpe", "split": "unicode", "keep_case": True, "raw": False}
    model = bayalign.Aligner.train(pairs, max_length=100, strict=True, **reading)
    results = bayalign.align(
        pairs,
        thorough=True,
        pretrained=False,
        pretrained_layer=None,
        prior=model,
        dictionary={"car": "coche"},
        links="start",
        seed=7,
        checkpoint="run",
        checkpoint_every=600,
        save_counts="model.counts",
        threshold=0.4,
        scores=False,
        threads=1,
        quiet=True,
        progress=lambda phase, share: None,
        **reading,
    )
    assert isinstance(results, bayalign.Alignments) and len(results) == len(pairs)
    assert not hasattr(results[0], "score") and bayalign.__version__
    for direction in ("forward", "reverse"):
        assert bayalign.align(pairs[:2], counts="model.counts", **{direction: True})[0].links


def test_reads_results_and_models(shell, pairs):
    bayalign.Aligner.train(pairs, raw=True).save("model.counts")
    model = pickle.loads(pickle.dumps(bayalign.Aligner.open("model.counts")))
    result = model.align("the red car", ["el", "coche", "rojo"])
    assert isinstance(result, bayalign.Alignment) and str(result) == "0-0 1-2 2-1"
    assert result.links == [(0, 0), (1, 2), (2, 1)] and len(result.probabilities) == 3
    assert result.score > 0.5 and result.reason is None
    assert {"related", "whole", "language", "translated"} <= result.score_parts.keys()
    assert (result.source, result.target) == ("the red car", ("el", "coche", "rojo"))
    assert (result.source_tokens[1], result.target_tokens[1]) == ("red", "coche")
    assert (result.source_spans[1], result.target_spans) == ((4, 7), None)
    assert list(model.align_all([(result.source, result.target)])) == [result]

    rows = model.lexicon(top=1, min_count=0.5, reverse=True)
    row = next(row for row in rows if row.word == "coche")
    assert isinstance(row, bayalign.Translation) and row.translation == "car"
    assert min(row.count, row.probability, row.reverse_probability) > 0.5

    merged = bayalign.symmetrise("0-0 1-1", [(0, 0)], "union", like="symal")
    score = bayalign.aer(["0-0"], [merged, merged], possible=["1-1"], head=True)
    assert isinstance(score, bayalign.Score)
    assert (score, score.precision, score.recall, score.f1) == (0, 100, 100, 100)


def test_catches_every_kind_of_error(shell, pairs):
    for kinds, index, call in [
        (
            (bayalign.InputError, ValueError),
            1,
            lambda: bayalign.align([("a", "x"), ("a", "")], strict=True),
        ),
        ((bayalign.PairTypeError, TypeError), 0, lambda: bayalign.align([None])),
        ((bayalign.InputError, ValueError), None, lambda: bayalign.Aligner.open("corpus.txt")),
    ]:
        with pytest.raises(kinds[0]) as raised:
            call()
        assert isinstance(raised.value, kinds[1]) and raised.value.index == index
    with pytest.raises(FileNotFoundError):
        bayalign.Aligner.open("no such file")
    with pytest.raises(ValueError, match="threshold"):
        bayalign.align(pairs, threshold=2)
    with pytest.warns(bayalign.AlignmentWarning) as seen:
        bayalign.align([*pairs, ("a", "")])
    assert seen[0].message.index == len(pairs)
    with pytest.warns(bayalign.AlignmentNote):
        bayalign.align(pairs[:1])
