"""Spans and tags, the forms of input, and what a result offers."""

import inspect
import json
import pickle
import pydoc
from pathlib import Path

import bayalign
import pytest


def test_spans_are_those_of_the_command(shell, pairs):
    pairs = [(f"🐈 {source}", f"{target} 🐈") for source, target in pairs]
    spans = [(2, 9), (0, 1), (5, 5), (6, 12)]
    objects = [{"start": start, "end": end} for start, end in spans]
    records = [{"source": source, "target": target, "spans": objects} for source, target in pairs]
    Path("set").write_text("".join(json.dumps(record) + "\n" for record in records))
    printed = [
        json.loads(line)["projected"] for line in shell("project-spans --raw set").splitlines()
    ]
    for result, expected in zip(bayalign.align(pairs, raw=True), printed):
        found = pickle.loads(pickle.dumps(result)).project(spans)
        rounded = [it and it._replace(confidence=round(it.confidence, 4))._asdict() for it in found]
        assert rounded == expected


def test_spans_of_a_list_count_its_items(model):
    result = model.align(["the", "red", "car"], ["el", "coche", "rojo"])
    assert [it[:2] for it in result.project([(1, 3), [1, 2]])] == [(1, 3), (2, 3)]
    assert model.align(["the", "red", "car"], "el coche rojo").project([(2, 3)])[0][:2] == (3, 8)
    for span in [(2, 4), (-1, 2), (2, 1)]:
        with pytest.raises(ValueError, match="not a span of a source of length 3"):
            result.project([span])
    with pytest.raises(TypeError, match=r"a list of \(start, end\)"):
        result.project((1, 2))


def test_tags_are_those_of_the_command(shell, pairs, model):
    tagged = [("<b>" + source.replace(" ", "</b> <x/>", 1), target) for source, target in pairs]
    Path("tagged").write_text("".join(f"{a} ||| {b}\n" for a, b in tagged), encoding="utf-8")
    assert bayalign.project_tags(tagged, quiet=True) == shell("project-tags -q tagged").splitlines()
    with pytest.warns(bayalign.AlignmentWarning, match="pair 1: the source is not well formed"):
        found = model.project_tags(["the <b>red</b> car", "<b>a"], ["el coche rojo", "un"])
    assert found == ["el coche <b>rojo</b>", None]


class Table:
    """As much of a DataFrame as is used."""

    def __init__(self, **columns):
        self.columns, self._cells = list(columns), columns

    def __getitem__(self, name):
        return self._cells[name]


def test_what_people_hold_gives_the_results_of_its_pairs(pairs, model):
    en, es = map(list, zip(*pairs))
    hub = [{"id": 1, "translation": {"en": a, "es": b}} for a, b in pairs]
    hub[5]["translation"] = dict(reversed(hub[5]["translation"].items()))
    named = {"columns": ("en", "es")}
    expected = bayalign.align(pairs)
    for arguments, keywords in [
        ((en, iter(es)), {}),
        ((Table(en=en, es=es),), {}),
        ((Table(es=es, id=es, en=en),), named),
        ((Table(translation=[record["translation"] for record in hub]),), named),
        (({"en": en, "es": es},), {}),
        ((iter(hub),), {}),
        ((hub,), named),
        ((hub,), {"columns": ["translation.en", "translation.es"]}),
        (([{"es": b, "en": a} for a, b in pairs],), named),
        (([(0, b, a) for a, b in pairs],), {"columns": (2, 1)}),
    ]:
        assert bayalign.align(*arguments, **keywords) == expected
    assert list(model.align_all(hub)) == list(bayalign.Aligner.train(en, es).align_all(en, es))

    for error, message, arguments, keywords in [
        (bayalign.InputError, "there are 3 targets, and more sources", (en, es[:3]), {}),
        (TypeError, "for one pair", ("a", "b"), {}),
        (TypeError, "with columns=", (Table(a=en, b=en, c=es),), {}),
        (ValueError, "has no 'es'", (Table(en=en, de=es),), named),
        (
            bayalign.PairTypeError,
            "pair 0: the record has no 'de'",
            (hub,),
            {"columns": ("en", "de")},
        ),
    ]:
        with pytest.raises(error, match=message):
            bayalign.align(*arguments, **keywords)


@pytest.mark.parametrize("raw", [False, True])
def test_a_result_as_a_dictionary_is_the_line_of_json(shell, pairs, raw):
    printed = shell(f"bayalign --scores --format jsonl corpus.txt {'--raw' * raw}").splitlines()
    assert [result.to_dict() for result in bayalign.align(pairs, raw=raw)] == [
        *map(json.loads, printed)
    ]


def test_word_pairs(model):
    result = model.align("the red car", "el coche rojo")
    assert result.word_pairs == [("the", "el"), ("red", "rojo"), ("car", "coche")]


def test_help_shows_the_real_keywords_with_defaults_that_change_nothing(pairs):
    assert "thorough: 'bool' = False" in pydoc.render_doc(bayalign.align, renderer=pydoc.plaintext)
    assert "threshold" not in inspect.signature(bayalign.Aligner.train).parameters
    parameters = inspect.signature(bayalign.align).parameters.values()
    defaults = {it.name: it.default for it in parameters if it.kind == it.KEYWORD_ONLY}
    assert bayalign.align(pairs, **defaults) == bayalign.align(pairs)
