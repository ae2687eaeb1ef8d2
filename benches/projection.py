"""How often `project-spans` and `project-tags` find the very span that people marked.

Usage: projection.py DATA_DIR [--pretrained | --links], with our binaries on the PATH.

It prints a column of docs/reference/projection.md, and fails if a figure is under its bound.
"""

import argparse
import json
import subprocess
import sys
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

Record = dict[str, Any]
# A span's label or an element's name, the text before it, and the text in it.
Mark = tuple[str, str, str]


@dataclass
class Row:
    """The mean over some sets, with its least value by default and with the encoder."""

    name: str
    sets: list[str]
    bound: float
    pretrained_bound: float
    is_raw: bool = True
    lines: int | None = None


XSID = [f"spans-xsid-en-{language}" for language in ("de", "tr", "zh")]
ROWS = [
    Row("Europarl de", ["spans-europarl-en-de"], 91.5, 93, is_raw=False),
    Row("xSID de, tr, zh", XSID, 87.5, 91, is_raw=False),
    Row("XQuAD es", ["spans-xquad-en-es"], 86, 86),
    Row("XQuAD zh", ["spans-xquad-en-zh"], 78, 80),
    Row("Salesforce de", ["markup-salesforce-en-de"], 86, 86),
    Row("Salesforce ja", ["markup-salesforce-en-ja"], 88, 88),
    # Its later lines have tags only at their ends.
    Row("EUR-Lex de", ["markup-eurlex-en-de"], 88, 88, lines=278),
    Row("glossary fr", ["markup-glossary-en-fr"], 95, 96),
]


def output_of(*command: str | Path, given: bytes | None = None) -> bytes:
    return subprocess.run(command, check=True, input=given, stdout=subprocess.PIPE).stdout


def projected(path: Path, is_raw: bool, args: argparse.Namespace) -> list[Record]:
    has_markup = path.name.startswith("markup")
    command = "project-tags" if has_markup else "project-spans"
    flags = ["--quiet", "--columns", "source,target", *["--raw"] * is_raw]
    if args.links:
        links = output_of("bayalign", *flags, *["--markup"] * has_markup, path)
        printed = output_of(command, *flags, path, "-", given=links)
    else:
        printed = output_of(command, *flags, *["--pretrained"] * args.pretrained, path)
    return [json.loads(line) for line in printed.splitlines()]


def mark(name: str, before: str, inside: str) -> Mark:
    """Spaces do not count."""
    return name, "".join(before.split()), "".join(inside.split())


def span_mark(span: Record, text: str) -> Mark:
    return mark(span["label"], text[: span["start"]], text[span["start"] : span["end"]])


def element_marks(tagged: str) -> Counter[Mark]:
    marks: Counter[Mark] = Counter()

    def visit(parent: ElementTree.Element, before: str) -> None:
        before += parent.text or ""
        for child in parent:
            inside = "".join(child.itertext())
            marks[mark(child.tag, before, inside)] += 1
            visit(child, before)
            before += inside + (child.tail or "")

    visit(ElementTree.fromstring(f"<line>{tagged}</line>"), "")
    return marks


def marks_of(record: Record, key: str) -> Counter[Mark]:
    if isinstance(record[key], str):
        return element_marks(record[key])
    return Counter(span_mark(span, record["target"]) for span in record[key] if span)


def exact_f1(records: list[Record]) -> float:
    pairs = [(marks_of(record, "gold"), marks_of(record, "projected")) for record in records]
    right = sum((gold & found).total() for gold, found in pairs)
    return 200 * right / sum(gold.total() + found.total() for gold, found in pairs)


def errors_of_surer_half(records: list[Record]) -> float:
    """The error rate of the half of the spans with the highest confidence, over that of all."""
    spans = [(span, record) for record in records for span in record["projected"] if span]
    spans.sort(key=lambda it: -it[0]["confidence"])
    wrong = [span_mark(span, it["target"]) not in marks_of(it, "gold") for span, it in spans]
    return 2 * sum(wrong[: len(wrong) // 2]) / sum(wrong)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds spans-* and markup-*")
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument("--pretrained", action="store_true", help="align with the encoder")
    mode.add_argument("--links", action="store_true", help="project with plain links")
    args = parser.parse_args()

    print("| set | exact F1 | on the odd lines | errors of the surer half |\n|---|--:|--:|--:|")
    all_hold = True
    for row in ROWS:
        paths = [args.folder / f"{name}.jsonl.zst" for name in row.sets]
        sets = [projected(path, row.is_raw, args)[: row.lines] for path in paths]

        def mean(figure: Callable[[list[Record]], float], sets: list[list[Record]] = sets) -> float:
            return sum(map(figure, sets)) / len(sets)

        f1 = mean(exact_f1)
        errors = f"{mean(errors_of_surer_half):.2f}" if "spans" in sets[0][0] else ""
        bound = row.pretrained_bound if args.pretrained else row.bound
        holds = args.links or f1 >= bound
        checked = mean(lambda records: exact_f1(records[1::2]))
        print(
            f"| {row.name} | {f1:.1f} | {checked:.1f} | {errors} |",
            "" if holds else f"misses {bound}",
        )
        all_hold &= holds
    sys.exit(0 if all_hold else 1)


if __name__ == "__main__":
    main()
