"""What `bayalign --gold` gains from so many gold lines.

Usage: gold.py DATA_DIR [--pretrained] [--check], with our binaries on the PATH.

It fits on the first lines of each gold file, and scores on the second half of that file.
It prints a table of docs/reference/gold.md.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from collections import defaultdict
from pathlib import Path
from statistics import mean

GOLD_LINES = [0, 3, 10, 32, 100, 200, 400]
# The highest AER that is allowed, for some numbers of gold lines.
BOUNDS = {
    "ult-hbo-en": {0: 25, 10: 17.5, 100: 14.7},
    "clear-grc-en": {0: 31.2, 10: 28, 100: 23.5},
    "xlwa": {0: 16.9, 10: 15.6, 100: 13.6},
}


def output_of(*command: str | Path, given: bytes | None = None) -> bytes:
    return subprocess.run(command, check=True, input=given, stdout=subprocess.PIPE).stdout


def curve(gold: Path, pretrained: bool, sizes: list[int], work: Path) -> dict[int, float]:
    state = output_of("tokid", "--quiet", gold.with_suffix(".txt.zst"))
    if pretrained:
        state = output_of("embed-words", given=state)
    state = output_of("sample", "--quiet", given=state)
    lines = gold.read_bytes().splitlines(keepends=True)
    half = len(lines) // 2
    (work / "test").write_bytes(b"".join(lines[half:]))
    rates = {}
    for size in (size for size in sizes if size <= half):
        (work / "fit").write_bytes(b"".join(lines[:size]))
        taught = output_of("fit-gold", "--quiet", work / "fit", given=state)
        links = output_of("decode", "--quiet", "--joint", given=taught).splitlines(keepends=True)
        scored = b"".join(links[half : len(lines)])
        rates[size] = json.loads(output_of("score-aer", "--json", work / "test", given=scored))[
            "aer"
        ]
    return rates


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds NAME.txt.zst and NAME.gold")
    parser.add_argument(
        "--pretrained", action="store_true", help="XL-WA and KFTT, with the encoder"
    )
    parser.add_argument("--check", action="store_true", help="measure only what has a bound")
    args = parser.parse_args()

    curves = defaultdict(list)
    with tempfile.TemporaryDirectory() as work:
        for gold in sorted(args.folder.glob("*.gold")):
            name = "xlwa" if gold.name.startswith("xlwa") else gold.stem
            sizes = list(BOUNDS.get(name, [])) if args.check else GOLD_LINES
            if sizes and (not args.pretrained or name.startswith(("xlwa", "kftt"))):
                curves[name].append(curve(gold, args.pretrained, sizes, Path(work)))

    print(f"| gold lines | {' | '.join(map(str, GOLD_LINES))} |\n|---|{'--:|' * len(GOLD_LINES)}")
    all_hold = True
    for name, of_sets in curves.items():
        sizes = [size for size in GOLD_LINES if all(size in it for it in of_sets)]
        rates = {size: mean(it[size] for it in of_sets) for size in sizes}
        cells = [f"{rates[size]:.1f}" if size in rates else "" for size in GOLD_LINES]
        holds = all(rates[size] <= bound for size, bound in BOUNDS.get(name, {}).items())
        print(f"| {name} | {' | '.join(cells)} |", "" if holds else f"misses {BOUNDS[name]}")
        all_hold &= holds
    sys.exit(0 if all_hold else 1)


if __name__ == "__main__":
    main()
