"""The stand-in for eflomal's module, and the filter under the real `opusfilter` command."""

import json
import re
import tempfile
from importlib.util import find_spec
from pathlib import Path

import bayalign
import pytest
from bayalign import eflomal

needs_opusfilter = pytest.mark.skipif(not find_spec("opusfilter"), reason="OpusFilter is absent")


def lines(name):
    return Path(name).read_text(encoding="utf-8").splitlines()


@pytest.fixture
def noisy(shell, pairs):
    """The example, and after it ten pairs that are no translations."""
    false = [(pairs[n][0], pairs[n + 150][1]) for n in range(9)] + [("nothing", "")]
    for side, name in enumerate(("corpus.en", "corpus.es")):
        with open(name, "a", encoding="utf-8") as file:
            file.writelines(f"{pair[side]}\n" for pair in false)
    return pairs + false


def test_eflomals_files_hold_the_two_directions(shell):
    with open("corpus.en") as source, open("corpus.es") as target:
        eflomal.Aligner(model=3).align(source, target, "forward", links_filename_rev="reverse")
    for direction in ("forward", "reverse"):
        shell(f"bayalign corpus.txt --{direction} | cmp - {direction}")


def test_eflomals_scores_are_lower_for_translations(noisy):
    with tempfile.NamedTemporaryFile("r") as forward, pytest.warns(bayalign.AlignmentWarning):
        eflomal.Aligner().align(
            *zip(*noisy), scores_filename_fwd=forward.name, scores_filename_rev="reverse"
        )
        scores = [float(line) for line in forward]
    assert scores == [float(line) for line in lines("reverse")] and len(scores) == len(noisy)
    assert sum(score < 0 for score in scores[:-10]) > 270
    assert sum(score < 0 for score in scores[-10:]) <= 2


def test_eflomals_priors_carry_words_over(shell):
    sides = lines("corpus.en"), lines("corpus.es")
    assert list(eflomal.sentences_from_joint_file(lines("corpus.txt"))) == list(zip(*sides))
    eflomal.Aligner().align(*sides, "forward", "reverse")
    with open("priors", "w") as file:
        eflomal.write_priors(
            file, *eflomal.calculate_priors(*sides, lines("forward"), lines("reverse"))
        )
        file.write("HMMF\t1\t860\nFERR\tla\t1\t49\nLEX\t<NULL>\tde\t3\n")
    aligner = eflomal.Aligner(quiet=True)
    aligner.align(["the red car"], ["el coche rojo"], "new", priors_input=lines("priors"))
    assert lines("new") == ["0-0 1-2 2-1"]


def test_what_eflomal_alone_can_do_is_refused(shell):
    for option in ({"model": 1}, {"n_samplers": 5}, {"source_prefix_len": 4}, {"null_prior": 0.1}):
        with pytest.raises(ValueError, match=f"^{next(iter(option))}=.* cannot be honoured"):
            eflomal.Aligner(**option)
    with pytest.raises(bayalign.InputError, match="^pair 1: the target side has run out"):
        eflomal.Aligner().align(["a", "b"], ["c"], "forward")
    with pytest.raises(bayalign.InputError, match="line 1 of the priors"):
        eflomal.Aligner().align(["a"], ["c"], "forward", priors_input=["red\trojo\n"])
    assert not Path("forward").exists()


@needs_opusfilter
def test_opusfilter_runs_the_configuration_in_the_docs(shell, project, noisy, pairs):
    page = (project / "docs/reference/python.md").read_text(encoding="utf-8")
    Path("filter.yaml").write_text(re.search(r"```yaml\n(.*?)```", page, re.DOTALL)[1])
    shell("bayalign --raw corpus.txt --save-counts clean.counts > /dev/null")
    shell("opusfilter filter.yaml")

    results = bayalign.align(noisy, raw=True, quiet=True)
    kept = list(zip(lines("kept.en"), lines("kept.es")))
    assert kept == [pair for pair, result in zip(noisy, results) if result.score >= 0.5]
    assert len(set(kept) & set(pairs)) > 270 and len(set(kept) - set(pairs)) <= 2

    scores = [json.loads(line)["AlignmentFilter"] for line in lines("scores.jsonl")]
    assert scores == [it.score for it in bayalign.align(noisy, counts="clean.counts", quiet=True)]


@needs_opusfilter
def test_a_small_last_chunk_is_judged_with_the_model_of_an_earlier_one(pairs):
    from bayalign.opusfilter import AlignmentFilter

    true = pairs[:5]
    false = [(source, target) for (source, _), (_, target) in zip(pairs[5:10], pairs[10:15])]
    with pytest.warns(bayalign.AlignmentWarning, match="under 25 pairs"):
        list(AlignmentFilter().score(true + false))
    judge = AlignmentFilter()
    list(judge.score(pairs[15:]))
    assert list(judge.decisions(true + false)) == [True] * 5 + [False] * 5


@needs_opusfilter
def test_the_filter_keeps_or_drops_each_pair(noisy):
    from bayalign.opusfilter import AlignmentFilter
    from opusfilter import ConfigurationError

    judge = AlignmentFilter(quiet=True)
    kept, dropped = list(judge.filter(iter(noisy))), list(judge.filterfalse(iter(noisy)))
    assert sorted(kept + dropped) == sorted(noisy) and ("nothing", "") in dropped
    assert sum(judge.decisions(noisy)) == len(kept)
    assert list(judge.score([("", ""), ("a", " ")])) == [0, 0] and list(judge.score([])) == []
    with pytest.raises(ConfigurationError, match="did you mean 'thorough'"):
        AlignmentFilter(thourough=True)
