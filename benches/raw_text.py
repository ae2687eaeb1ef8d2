"""Measures what raw text and subword pieces cost, against the same text tokenised.

It prints Markdown tables. The `pieces` rows need the Python package `sentencepiece`.
"""

import argparse
import importlib
import io
import json
import os
import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path
from shlex import quote

import corpora
from bench import TARGET, table
from corpora import Corpus
from measure import Shell
from runs import Cells

Span = tuple[int, int]
# For each token of a side, the gold tokens that it stands for.
Origins = list[list[int]]
Rows = Iterator[tuple[str, Cells]]

VOCABULARY = 2000
UNSPACED = re.compile("[\u0e00-\u0e7f\u3000-\u9fff\uff00-\uffef]")


def sides_of(corpus: Corpus) -> list[list[str]]:
    return [line.decode().rstrip("\n").split(" ||| ") for line in corpus.lines()]


def as_written(tokens: list[str]) -> tuple[str, list[Span]]:
    """A sentence with its punctuation joined to its words, and where its tokens then lie.

    One in a script that is written without spaces loses them all.
    """
    is_unspaced = 2 * sum(bool(UNSPACED.search(token)) for token in tokens) > len(tokens)
    text, spans, is_open, in_quotes = "", [], True, False
    for token in tokens:
        kind = unicodedata.category(token[0])
        in_quotes ^= token == '"'
        opens = kind in ("Ps", "Pi") or token in ("¿", "¡") or (token == '"' and in_quotes)
        is_mark = not any(letter.isalnum() for letter in token) and kind in ("Pe", "Pf", "Po")
        closes = not opens and (is_mark or token == "'s")
        text += "" if is_unspaced or is_open or closes else " "
        spans.append((len(text), len(text) + len(token)))
        text, is_open = text + token, opens
    return text, spans


def gold_links(links: list[list[int]], source: Origins, target: Origins) -> str:
    pairs = {(s, t) for i, j in links for s in source[i] for t in target[j]}
    return " ".join(f"{s}-{t}" for s, t in sorted(pairs))


def records(shell: Shell, options: str, corpus: Corpus) -> list[str]:
    printed = shell.output(f"bayalign -q --format jsonl {options} {quote(str(corpus.text))}")
    return printed.split("\n")[:-1]


def aer(shell: Shell, corpus: Corpus, links: list[str]) -> float:
    (shell.folder / "scored.links").write_text("".join(f"{line}\n" for line in links))
    score = shell.output(f"score-aer --head --json {quote(str(corpus.gold))} scored.links")
    return float(json.loads(score)["aer"])


def word_links(shell: Shell, corpus: Corpus) -> list[str]:
    return shell.output(f"bayalign -q {quote(str(corpus.text))}").splitlines()


def spans(shell: Shell, found: list[Corpus]) -> Rows:
    """Untokenised corpora: the spans that slice their tokens"""
    for corpus in (corpus for corpus in found if corpus.name.startswith("raw-")):
        tokens = sliced = 0
        for sides, line in zip(sides_of(corpus), records(shell, "--raw", corpus), strict=True):
            record = json.loads(line)
            for side, text in zip(("source", "target"), sides, strict=True):
                for token, (start, end) in zip(record[side], record[f"{side}_spans"], strict=True):
                    tokens, sliced = tokens + 1, sliced + (text[start:end] == token)
        yield corpus.name, {"tokens": tokens, "sliced": sliced}


def accuracy(shell: Shell, found: list[Corpus]) -> Rows:
    """Gold corpora with their tokenisation undone; links are mapped back by span"""
    for corpus in (corpus for corpus in found[:-1] if corpus.gold):
        pairs = [[as_written(side.split()) for side in sides] for sides in sides_of(corpus)]
        raw = corpus.derive("raw", (f"{s[0]} ||| {t[0]}\n".encode() for s, t in pairs))
        links = []
        for pair, record in zip(pairs, map(json.loads, records(shell, "--raw", raw)), strict=True):
            source, target = (
                [
                    [at for at, (first, last) in enumerate(gold) if first < end and start < last]
                    for start, end in record[f"{side}_spans"]
                ]
                for side, (_, gold) in zip(("source", "target"), pair, strict=True)
            )
            links.append(gold_links(record["links"], source, target))
        tokenised = aer(shell, corpus, word_links(shell, corpus))
        yield corpus.name, {"AER, tokenised": tokenised, "AER, --raw": aer(shell, corpus, links)}


def pieces(shell: Shell, found: list[Corpus]) -> Rows:
    """Gold corpora cut by a SentencePiece model of 2,000 pieces; links are mapped back to words"""
    sentencepiece = importlib.import_module("sentencepiece")
    for corpus in (corpus for corpus in found if corpus.name.startswith("xlwa-")):
        pairs, model = sides_of(corpus), io.BytesIO()
        sentencepiece.SentencePieceTrainer.train(
            sentence_iterator=(side for sides in pairs for side in sides),
            model_writer=model,
            vocab_size=VOCABULARY,
            # Its default would change some words, such as km², and so their links.
            normalization_rule_name="identity",
            minloglevel=2,
        )
        cutter = sentencepiece.SentencePieceProcessor(model_proto=model.getvalue())
        cut = [cutter.encode(sides, out_type=str) for sides in pairs]
        lines = (f"{' '.join(source)} ||| {' '.join(target)}\n".encode() for source, target in cut)
        text, expected = corpus.derive("pieces", lines), word_links(shell, corpus)
        cells: Cells = {"AER, words": aer(shell, corpus, expected)}
        for name, options in [("pieces as words", ""), ("--pieces", "--pieces sentencepiece")]:
            links = [
                gold_links(json.loads(line)["links"], *map(words_of_pieces, sides))
                for sides, line in zip(cut, records(shell, options, text), strict=True)
            ]
            cells[f"AER, {name}"] = aer(shell, corpus, links)
        cells["lines that differ"] = sum(a != b for a, b in zip(links, expected, strict=True))
        yield corpus.name, cells


def words_of_pieces(side: list[str]) -> Origins:
    word, origins = -1, []
    for piece in side:
        word += piece.startswith("▁")
        origins.append([word])
    return origins


def speed(shell: Shell, found: list[Corpus]) -> Rows:
    """Time with --raw, as a multiple of the time without it on the tokenised corpus"""
    corpus = found[-1]
    written = ([as_written(side.split())[0] for side in sides] for sides in sides_of(corpus))
    raw = corpus.derive("raw", (f"{source} ||| {target}\n".encode() for source, target in written))
    plain = f"bayalign {quote(str(corpus.text))}"
    for name, text in [("as it is", corpus), ("with punctuation joined", raw)]:
        script = f"bayalign --raw {quote(str(text.text))}"
        yield f"{corpus.name}, {name}", {"ratio": shell.wall_ratio(script, plain)}
    shell.output(f"{plain} --save-counts plain.counts")
    shell.output(f"bayalign --raw {quote(str(raw.text))} --save-counts raw.counts")
    answer = "echo 'the house, 東京 ||| la maison, Tokyo' | bayalign --counts {}.counts"
    ratio = shell.wall_ratio(answer.format("raw"), answer.format("plain"))
    milliseconds = 1000 * shell.best_cost(answer.format("raw"), 21).wall
    yield "one line with --counts, and its shell", {"ratio": ratio, "ms": milliseconds}


def main() -> None:
    suites = {suite.__name__: suite for suite in (spans, accuracy, pieces, speed)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="the corpora, as for bench.py")
    parser.add_argument("suites", nargs="*", help=f"of {', '.join(suites)} (default: all)")
    parser.add_argument("--binaries", type=Path, default=TARGET / "release", metavar="DIR")
    parser.add_argument("--work", type=Path, default=TARGET / "bench", metavar="DIR")
    args = parser.parse_args()
    if unknown := set(args.suites) - set(suites):
        parser.error(f"no suite is named {min(unknown)}")
    work = args.work.absolute()
    work.mkdir(parents=True, exist_ok=True)
    environment = os.environ | {"PATH": f"{args.binaries.absolute()}:{os.environ['PATH']}"}
    shell, found = Shell(work, environment, 3600), corpora.load(args.folder.absolute(), work)
    for suite in (suites[name] for name in args.suites or suites):
        print(f"## {suite.__doc__}\n\n{table(dict(suite(shell, list(found.values()))))}\n")


if __name__ == "__main__":
    main()
