"""Bad input is an exception or a warning that says which pair and why."""

import pickle
import random
import warnings
from pathlib import Path

import bayalign
import pytest
from bayalign import Aligner, AlignmentWarning, InputError, PairTypeError


@pytest.mark.parametrize(
    "bad",
    [None, "ab", "a ||| b", ("a",), ("a", "b", "c"), {"en": "a", "es": "b"}, {"a", "b"}]
    + [("a", None), (float("nan"), "b"), (b"a", "b"), (["a", 1], "b"), ("a", {"b": 1})],
    ids=repr,
)
def test_what_is_no_pair_is_refused_with_its_index(pairs, model, bad):
    for run in (bayalign.align, lambda pairs: list(model.align_all(pairs))):
        with pytest.raises(PairTypeError, match="^pair 3020: expected") as raised:
            run([*pairs * 10, bad])
        assert pickle.loads(pickle.dumps(raised.value)).index == 3020


@pytest.mark.filterwarnings("error")
def test_scores_of_the_training_text_warn_once_when_they_are_read(pairs, model):
    results = list(model.align_all(pairs))
    with pytest.warns(AlignmentWarning, match="trained on much of this text") as seen:
        assert min(result.score for result in results) >= 0
    assert len(seen) == 1


def test_a_skipped_pair_keeps_its_place_and_gets_a_warning(pairs, model):
    dirty = [*pairs * 10, ("a house", ""), ([], []), pairs[0]]
    for run in (bayalign.align, lambda pairs: list(model.align_all(pairs))):
        with pytest.warns(AlignmentWarning) as seen:
            results = run(dirty)
        assert [it.message.index for it in seen] == [3020, 3021]
        assert "the target side is empty" in str(seen[0].message)
        assert seen[0].filename == __file__
        assert [(it.links, it.score) for it in results[-3:-1]] == [([], 0)] * 2
        assert results[-1] == results[0]


def test_strict_raises_at_a_bad_pair(pairs, model):
    with pytest.raises(InputError, match="the source side is empty") as raised:
        bayalign.align([*pairs, (" ", "x"), *pairs * 300], strict=True)
    assert raised.value.index == len(pairs)
    with pytest.raises(InputError):
        model.align("", "x", strict=True)


def test_warnings_can_be_errors_or_silent(pairs):
    dirty = [("", "x"), *pairs]
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert len(bayalign.align(dirty, quiet=True)) == len(dirty)
        with pytest.raises(AlignmentWarning):
            bayalign.align(dirty)


def test_advice_names_keyword_arguments(pairs):
    stuck = [(s.replace(" .", "."), t.replace(" .", ".")) for s, t in pairs]
    with pytest.warns(bayalign.AlignmentNote, match="raw=True"):
        bayalign.align(stuck)
    with pytest.warns(AlignmentWarning, match="max_length") as seen:
        bayalign.align(pairs, max_length=12)
    assert not any("--" in str(it.message) for it in seen)


def test_nothing_to_learn_from_is_an_error():
    with pytest.raises(InputError):
        Aligner.train([("a", ""), ("", "b")], quiet=True)
    with pytest.raises(InputError, match="already used"):
        Aligner.train(iter([]), quiet=True)


@pytest.mark.parametrize(
    ("options", "kind", "phrase"),
    [
        ({"thourough": True}, TypeError, "did you mean 'thorough'"),
        ({"thorough": "yes"}, TypeError, "^thorough: "),
        ({"threshold": 2}, ValueError, "from 0 to 1"),
        ({"threshold": float("nan")}, ValueError, "from 0 to 1"),
        ({"threshold": 0.5, "forward": True}, ValueError, "only to symmetric links"),
        ({"forward": True, "reverse": True}, ValueError, "^forward: "),
        ({"max_length": 5000}, ValueError, "4095"),
        ({"max_length": -1}, ValueError, "^max_length: "),
        ({"threads": 0}, ValueError, "^threads: "),
        ({"pieces": "wordpiece"}, ValueError, "'bpe'"),
        ({"checkpoint_every": 5}, ValueError, "needs a checkpoint"),
        ({"dictionary": ["red rojo"]}, TypeError, "entry 0"),
        ({"dictionary": [("red", "rojo", float("nan"))]}, ValueError, "count"),
        ({"dictionary": "missing.tsv"}, FileNotFoundError, "missing.tsv"),
        ({"prior": "missing.counts"}, FileNotFoundError, "missing.counts"),
        ({"save_counts": "missing/model.counts"}, FileNotFoundError, "missing"),
        ({"counts": "any", "thorough": True}, TypeError, "for training"),
    ],
    ids=str,
)
def test_a_bad_option_is_named(pairs, options, kind, phrase):
    with pytest.raises(kind, match=phrase):
        bayalign.align(pairs, **options)


def test_an_option_without_effect_is_refused(pairs, model):
    with pytest.raises(TypeError, match="give it to align"):
        Aligner.train(pairs, threshold=0.5)
    with pytest.raises(TypeError, match="for training"):
        model.align_all(pairs, thorough=True)
    with pytest.raises(InputError, match="keep_case"):
        model.align("a", "b", keep_case=True)
    with pytest.raises(ValueError, match="trained without an encoder"):
        model.align("a", "b", pretrained=True)
    with pytest.raises(TypeError, match="not a string or a path"):
        bayalign.align("corpus.txt")
    with pytest.raises(TypeError, match="Aligner.open"):
        Aligner("model.counts")


def test_the_iterables_own_exception_comes_through_and_saves_nothing(pairs, tmp_path):
    def failing():
        yield from pairs * 20
        raise KeyError("mine")

    with pytest.raises(KeyError, match="mine"):
        bayalign.align(failing(), checkpoint=tmp_path / "run")
    assert list(tmp_path.iterdir()) == []


def test_a_damaged_model_is_an_error(model, pairs, tmp_path):
    path, choose = tmp_path / "model.counts", random.Random(1)
    model.save(path)
    whole = path.read_bytes()
    for trial in range(20):
        at = choose.randrange(len(whole))
        flipped = whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :]
        damaged = tmp_path / str(trial)
        damaged.write_bytes(flipped if trial % 2 else whole[:at])
        with pytest.raises(InputError):
            Aligner.open(damaged).lexicon()
    opened = Aligner.open(path)
    Path(path).write_bytes(b"cut short")
    with pytest.raises(InputError, match="overwritten"):
        opened.align(*pairs[0])


def test_bad_links_are_refused_with_their_index():
    with pytest.raises(InputError, match="^pair 1: `x` is not a link"):
        bayalign.aer(["0-0", "x"], ["0-0", "0-0"])
    with pytest.raises(PairTypeError, match="^pair 1"):
        bayalign.symmetrise([[], [(0, -1)]], [[], []])
    with pytest.raises(InputError, match="head=True"):
        bayalign.aer(["0-0"], ["0-0", "0-0"])
    with pytest.raises(InputError, match="reverse has 1 pairs"):
        bayalign.symmetrise(["0-0", "0-0"], ["0-0"])
    with pytest.raises(ValueError, match="'grow-up'"):
        bayalign.symmetrise([], [], "grow-up")
