"""A program for the release that brought format 4, projection, terms and gold links. It is never
changed."""

from pathlib import Path

import bayalign


def test_a_stored_model_has_eight_parts(project):
    model = bayalign.Aligner.open(project / "tests/fixtures/format-4-runs/raw.counts.zst")
    result = model.align("She bought 10 apples.", "Ella compró 15 manzanas.", quiet=True)
    assert len(result.score_parts) == 8 and result.reason == "numbers"


def test_trains_with_the_new_options(shell, pairs):
    glossary = bayalign.to_tbx(bayalign.extract_terms(pairs), "en", "es")
    Path("terms.tbx").write_text(glossary, encoding="utf-8")
    results = bayalign.align(
        {"en": [pair[0] for pair in pairs], "es": [pair[1] for pair in pairs]},
        columns=("en", "es"),
        raw=True,
        whole_words=True,
        token_rules=2,
        dictionary="terms.tbx",
        dictionary_languages=("en", "es"),
        gold=["0-0 1-2"],
        fixed_links=[None, [(0, 3)]],
        quiet=True,
    )
    assert results[0].links == [(0, 0), (1, 2)] and (0, 3) in results[1].links
    assert results[0].to_dict()["source"][:2] == ["the", "white"]


def test_projects_spans_and_tags(pairs, model):
    tagged = ("the <b>red</b> car", "el coche rojo")
    assert bayalign.project_tags([tagged, *pairs])[0] == "el coche <b>rojo</b>"
    assert model.project_tags([tagged]) == ["el coche <b>rojo</b>"]
    (span,) = model.align("the red car", "el coche rojo").project([(4, 7)])
    assert isinstance(span, bayalign.Span) and span == (9, 13, span.confidence)


def test_finds_and_checks_terms(pairs):
    limits = {"min_words": 2, "max_words": 3, "min_count": 2, "max_terms": 4}
    assert len(bayalign.extract_terms(pairs, top=1, **limits)) == 4

    (term,) = bayalign.extract_terms(pairs, terms=["red car"])
    example = bayalign.TermExample(15, *pairs[14], (22, 29), (27, 37))
    translation = bayalign.TermTranslation("coche rojo", 1, 1.0, [example])
    assert term == bayalign.Term("red car", 1, [translation])

    found = bayalign.find_inconsistencies(pairs, terms={"red car": "auto rojo"})
    assert found == [bayalign.Inconsistency("red car", "coche rojo", "auto rojo", example)]
