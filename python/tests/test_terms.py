"""Terms are those of the command."""

import json
import pickle
from pathlib import Path

import bayalign
import pytest


def as_record(item):
    """A result in the form that `--format jsonl` prints."""
    if isinstance(item, bayalign.TermExample):
        return json.loads(json.dumps(item._asdict()))
    if isinstance(item, bayalign.Inconsistency):
        record = item._asdict()
        return {**as_record(record.pop("example")), **record}
    translations = [
        {
            "translation": it.text,
            "count": it.count,
            "share": pytest.approx(it.share, abs=0.001),
            "examples": [*map(as_record, it.examples)],
        }
        for it in item.translations
    ]
    return {"term": item.text, "count": item.count, "translations": translations}


def test_terms_are_those_of_the_command(shell, pairs):
    pairs = [(f"🐈 {source}", f"🐈 {target}") for source, target in pairs]
    Path("text").write_text("".join(f"{a} ||| {b}\n" for a, b in pairs), encoding="utf-8")
    Path("terms").write_text("red car\tauto rojo\n")

    def printed(options):
        lines = shell(f"extract-terms --format jsonl {options} text").splitlines()
        assert lines
        return [json.loads(line) for line in lines]

    found = pickle.loads(pickle.dumps(bayalign.extract_terms(iter(pairs), max_words=3, top=2)))
    assert [*map(as_record, found)] == printed("--max-words 3 --top 2")
    tbx = shell("extract-terms --format tbx --languages en,es --max-words 3 --top 2 text")
    assert bayalign.to_tbx(found, "en", "es") == tbx
    for terms in [["red car"], "terms"]:
        found = bayalign.extract_terms(pairs, terms=terms)
        assert [*map(as_record, found)] == printed("--terms terms")
    found = bayalign.find_inconsistencies(pairs, terms={"red car": ["auto rojo"]})
    assert [*map(as_record, found)] == printed("--inconsistent --terms terms")


def test_a_saved_model_serves_and_a_missing_term_is_reported(model):
    pairs = [("she has a red car", "ella tiene un coche rojo")]
    with pytest.warns(bayalign.AlignmentWarning, match="`blue moon` was not found"):
        found, missing = bayalign.extract_terms(pairs, terms=["red car", "blue moon"], counts=model)
    assert (found.translations[0].text, missing.translations) == ("coche rojo", [])
    with pytest.raises(ValueError, match="max_words"):
        bayalign.extract_terms(pairs, max_words=0)
    with pytest.raises(TypeError, match="thorough"):
        bayalign.extract_terms(pairs, counts=model, thorough=True)
