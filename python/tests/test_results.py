"""Results equal the commands', and files pass between the two."""

import json
import pickle
from pathlib import Path

import bayalign
import pytest
from bayalign import Aligner

RAW = [
    ("The 🚗 is red, isn't it?", "¿El coche es rojo, no?"),
    ("A  <b>white</b> house.", "白い家です。"),
]


def assert_same(results, printed):
    records = [json.loads(line) for line in printed.splitlines()]
    assert len(results) == len(records)
    for result, record in zip(results, records):
        assert result.links == [tuple(link) for link in record["links"]]
        assert result.probabilities == pytest.approx(record["probabilities"], abs=6e-5)
        assert result.score == pytest.approx(record["score"], abs=6e-5)
        assert (result.source_tokens, result.target_tokens) == (record["source"], record["target"])
        assert result.score_parts == pytest.approx(record.get("score_parts"), abs=6e-5)
        assert result.reason == record.get("reason")
        for name in record.keys() & {"source_spans", "target_spans"}:
            assert getattr(result, name) == [tuple(span) for span in record[name]]


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"thorough": True},
        {"forward": True},
        {"reverse": True, "keep_case": True},
        {"threshold": 0.8, "seed": 5, "threads": 1},
        {"raw": True},
        {"split": "unicode", "max_length": 40, "strict": True},
        {"prior": "other.counts", "dictionary": "terms.tsv"},
        {"counts": "other.counts"},
        {"links": "start.links"},
    ],
    ids=str,
)
def test_options_are_the_flags(shell, pairs, options):
    shell("tail -100 corpus.txt | bayalign --save-counts other.counts")
    shell("bayalign corpus.txt --reverse > start.links")
    Path("terms.tsv").write_text("red\trojo\t3\n")
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
    flags = " ".join(flag.removesuffix("=True") for flag in flags)
    printed = shell(f"bayalign corpus.txt --scores --format jsonl {flags}")
    assert_same(bayalign.align(iter(pairs), **options), printed)


def test_raw_text_has_spans_in_code_points(shell, pairs):
    Path("raw.txt").write_text("".join(f"{s}\t{t}\n" for s, t in pairs + RAW), encoding="utf-8")
    results = bayalign.align(pairs + RAW, raw=True)
    assert_same(results, shell("bayalign raw.txt --raw --scores --format jsonl"))
    assert [RAW[0][0][a:b] for a, b in results[-2].source_spans][:3] == ["The", "🚗", "is"]


def test_pieces_are_linked_as_by_the_command(shell, pairs):
    def cut(text):
        return " ".join(f"{w[:3]}@@ {w[3:]}" if len(w) > 4 else w for w in text.split())

    pieces = [(cut(source), cut(target)) for source, target in pairs]
    Path("cut.txt").write_text("".join(f"{s}\t{t}\n" for s, t in pieces), encoding="utf-8")
    printed = shell("bayalign cut.txt --pieces bpe --scores --format jsonl")
    assert_same(bayalign.align(pieces, pieces="bpe"), printed)
    assert_same(bayalign.align([(s.split(), t.split()) for s, t in pieces], pieces="bpe"), printed)


def test_lists_of_tokens_give_the_links_of_strings(pairs):
    mixed = [[source.split(), target] for source, target in pairs]
    assert list(map(str, bayalign.align(mixed))) == list(map(str, bayalign.align(pairs)))


@pytest.mark.parametrize("raw", [False, True])
def test_given_tokens_keep_their_positions(pairs, raw):
    model = Aligner.train(pairs, raw=raw)
    source = ["", "New York, NY", " ", "the", "red", "car"]
    result = model.align(source, ["New York, NY", "el", "coche", "rojo"])
    assert {(1, 0), (4, 3), (5, 2)} <= set(result.links)
    assert (result.source_tokens, result.source_spans) == (source, None)


def test_a_lone_surrogate_moves_no_span(model):
    result = model.align("the red\udce9\udce9 car", "el coche rojo")
    assert result.source_tokens == ["the", "red\udce9\udce9", "car"]
    assert pickle.loads(pickle.dumps(result)) == result
    result._repr_html_().encode()


def test_models_pass_between_python_and_the_commands(shell, pairs, model):
    shell("bayalign corpus.txt --save-counts theirs.counts")
    model.save(Path("ours.counts"))
    bayalign.align(pairs, save_counts="also.counts")
    shell("cmp ours.counts theirs.counts; cmp also.counts theirs.counts")
    printed = shell("bayalign corpus.txt --counts ours.counts --scores --format jsonl")
    opened = Aligner.open("theirs.counts")
    assert_same(list(opened.align_all(pairs)), printed)
    assert_same([opened.align(*pair) for pair in pairs], printed)


def test_any_model_of_the_commands_opens(shell, pairs):
    shell("tokid corpus.txt | init-ibm1 | sum-counts > ibm1.counts")
    printed = shell("bayalign corpus.txt --counts ibm1.counts --scores --format jsonl")
    assert_same(list(Aligner.open("ibm1.counts").align_all(pairs)), printed)


def test_a_dictionary_in_memory_equals_one_in_a_file(shell, pairs, model):
    Path("terms.tsv").write_text("red\trojo\nred\troja\n")
    few = pairs[:50]
    expected = bayalign.align(few, dictionary=Path("terms.tsv"), quiet=True)
    assert expected != bayalign.align(few, quiet=True)
    for terms in ({"red": ["rojo", "roja"]}, [("red", "rojo"), ["red", "roja", 1]]):
        assert bayalign.align(few, dictionary=terms, quiet=True) == expected
    assert len(bayalign.align(few, dictionary=model.lexicon(top=1), prior=model, quiet=True)) == 50


@pytest.mark.parametrize("reverse", [False, True])
def test_the_lexicon_is_the_commands(shell, model, reverse):
    model.save("model.counts")
    printed = shell(f"lexicon model.counts --top 3 {'--reverse' * reverse}").splitlines()
    rows = model.lexicon(top=3, reverse=reverse)
    assert len(rows) == len(printed) > 100
    for row, (word, translation, *numbers) in zip(rows, (it.split("\t") for it in printed)):
        assert (row.word, row.translation) == (word, translation)
        assert row[2:] == pytest.approx(list(map(float, numbers)), abs=0.0051)


@pytest.mark.parametrize("method", ["intersect", "grow-diag-final-and"])
def test_symmetrise_is_the_commands(shell, pairs, method):
    forward, reverse = bayalign.align(pairs, forward=True), bayalign.align(pairs, reverse=True)
    printed = shell(f"tokid corpus.txt | sample | decode | symmetrise -m {method}").splitlines()
    merged = bayalign.symmetrise(forward, map(str, reverse), method)
    assert [" ".join(f"{i}-{j}" for i, j in links) for links in merged] == printed
    assert bayalign.symmetrise([it.links for it in forward], reverse, method) == merged
    assert bayalign.symmetrise(forward[0].links, set(reverse[0].links), method) == merged[0]


def test_symmetrise_tells_one_pair_from_a_corpus():
    assert bayalign.symmetrise([], []) == []
    assert bayalign.symmetrise([], [(0, 1)], "union") == [(0, 1)]
    assert bayalign.symmetrise([[], [(0, 0)]], [[(1, 1)], []], "union") == [[(1, 1)], [(0, 0)]]
    assert bayalign.symmetrise("0-0", [[70, 4_000_000_000]], "union")[1] == (70, 4_000_000_000)


def test_aer_is_the_commands(shell, pairs):
    printed = json.loads(shell("bayalign corpus.txt | score-aer --json --head corpus.gold"))
    with open("corpus.gold") as gold:
        score = bayalign.aer(gold, bayalign.align(pairs), head=True)
    expected = [printed[name] for name in ("aer", "precision", "recall", "f1")]
    assert [score, score.precision, score.recall, score.f1] == pytest.approx(expected)


def test_aer_by_hand():
    assert bayalign.aer(["0-0 1?1", "0-0"], [[(0, 0), (1, 1)], [(0, 1)]]) == 40
    assert bayalign.aer([(0, 0)], [(0, 0), (1, 1)], possible=[(1, 1)]) == 0


def test_results_are_values(pairs, model):
    results = bayalign.align(pairs, raw=True)
    copies = pickle.loads(pickle.dumps(results))
    assert copies == results and copies[0] != copies[1] and results[0] != "0-0"
    assert copies[0].source_spans == results[0].source_spans
    assert (results[0].source, results[0].target) == pairs[0]
    assert "292 more" in repr(results)
    assert not hasattr(model.align(*pairs[0], scores=False), "score")
    assert bayalign.align([]) == list(model.align_all([])) == []


def test_the_picture_keeps_text_as_text(model):
    from xml.etree import ElementTree

    tokens = ["<script>alert(1)</script>", '"&amp;', "</text><image/>", "car", "שלום"]
    result = model.align(tokens, "el coche")
    page = result._repr_html_()
    picture = ElementTree.fromstring(page.replace("<br>", "<br/>"))
    assert [it.text for it in picture.iter("text")] == [*tokens, "el", "coche"]
    assert len(list(picture.iter("line"))) == len(result.links) > 0
    assert {it.tag for it in picture.iter()} <= {
        "div",
        "small",
        "br",
        "svg",
        "g",
        "line",
        "title",
        "text",
    }
    assert bayalign.Alignments([result] * 12)._repr_html_().count("<svg") == 10


def test_gold_is_a_file_or_the_links_themselves(shell, pairs):
    printed = shell("bayalign -q corpus.txt --gold corpus.gold").splitlines()
    with open("corpus.gold", encoding="utf-8") as file:
        lines = list(file)
    for gold in ("corpus.gold", lines):
        with pytest.warns(bayalign.AlignmentNote, match="in cross-validation on 40 gold pairs"):
            assert [*map(str, bayalign.align(pairs, gold=gold))] == printed
    results = bayalign.align(pairs, gold=[None, [(0, 1)]], fixed_links=[[(0, 2)]], quiet=True)
    assert results[1].links == [(0, 1)] and (0, 2) in results[0].links
    with pytest.raises(TypeError, match="gold: item 0 is not the links of a pair"):
        bayalign.align(pairs, gold=[(0, 1)])
