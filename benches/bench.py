"""Runs bayalign beside eflomal and fast_align, and prints Markdown tables of accuracy and cost.

Each result goes to standard error and to the results file as soon as it is known. The tables
follow on standard output at the end, or on Ctrl-C. The exit status is 1 if a row failed.
"""

import argparse
import fnmatch
import math
import os
import platform
import shutil
import subprocess
import sys
import time
from pathlib import Path

import corpora
import suites
from measure import Failure, Shell
from runs import HERE, Bench, Cells, Runs

TARGET = Path(os.environ.get("CARGO_TARGET_DIR", HERE.parent / "target")).absolute()
# What a failed row can raise, beside Failure: unexpected output, or a full disk.
TROUBLES = (Failure, OSError, ValueError, ArithmeticError, subprocess.CalledProcessError)


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument

    def path(text: str) -> Path:
        return Path(text).absolute()

    add("folder", type=path, help="holds NAME.txt or NAME.txt.zst, and NAME.gold if there is one")
    add("rows", nargs="*", help=f"names or patterns, in running order: {' '.join(suites.SUITES)}")
    add("--skip", nargs="+", default=[], metavar="ROW", help="rows to leave out")
    add("--list", action="store_true", help="print the names of the chosen rows and stop")
    add("--corpora", nargs="+", metavar="NAME", help="for main (default: all but raw-*)")
    add("--large", metavar="NAME", help="for the other suites (default: the largest)")
    add("--first", type=int, default=50_000, metavar="N", help="pairs for the Pitman-Yor stages")
    add("--multiples", nargs="+", type=int, default=[1, 10, 30], metavar="N", help="for scale")
    add("--repeats", type=int, default=5, metavar="N", help="most runs of a short command")
    add("--timeout", type=float, default=3600, metavar="SECONDS", help="for one command")
    add("--binaries", type=path, default=TARGET / "release", metavar="DIR")
    add("--peers", type=path, default=TARGET / "peers", metavar="DIR", help="a virtual environment")
    add("--work", type=path, default=TARGET / "bench", metavar="DIR", help="gets results.jsonl")
    add("--reuse-peers", action="store_true", help="take the peers' runs from results.jsonl")
    return parser.parse_intermixed_args()


def matches(name: str, pattern: str) -> bool:
    return fnmatch.fnmatchcase(name, pattern) or fnmatch.fnmatchcase(name, f"{pattern}/*")


def choose(names: list[str], wanted: list[str], skipped: list[str]) -> list[str]:
    for pattern in wanted + skipped:
        if not any(matches(name, pattern) for name in names):
            sys.exit(f"bench: no row is named {pattern}; --list shows them")
    chosen = dict.fromkeys(n for pattern in wanted or ["*"] for n in names if matches(n, pattern))
    return [name for name in chosen if not any(matches(name, pattern) for pattern in skipped)]


def shown(column: str, value: float | None) -> str:
    if value is None:
        return ""
    if isinstance(value, int):
        return f"{value:,}"
    if "AER" in column or column.endswith("%"):
        return f"{value:.2f}"
    # Three significant digits, without an exponent.
    return f"{value:.{max(0, 2 - math.floor(math.log10(abs(value) or 1)))}f}"


def table(rows: dict[str, Cells | str]) -> str:
    measured = [cells for cells in rows.values() if not isinstance(cells, str)]
    columns = list(dict.fromkeys(column for cells in measured for column in cells))
    lines = [["", *columns], ["---", *["--:"] * len(columns)]]
    for name, cells in rows.items():
        if isinstance(cells, str):
            lines.append([f"{name} ({cells})".replace("|", "\\|"), *[""] * len(columns)])
        else:
            lines.append([name, *(shown(column, cells.get(column)) for column in columns)])
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def machine() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    models = (line.partition(": ")[2] for line in lines if line.startswith("model name"))
    return f"{next(models, platform.machine())}, {os.cpu_count()} cores, {platform.system()}"


def report(results: dict[str, Cells | str], large: str) -> None:
    print(f"{machine()}. Rows that name no corpus use {large}.")
    for suite, rows_of in suites.SUITES.items():
        prefix = f"{suite}/"
        rows = {n.removeprefix(prefix): r for n, r in results.items() if n.startswith(prefix)}
        if rows:
            print(f"\n## {rows_of.__doc__}\n\n{table(rows)}")


def prepare(args: argparse.Namespace, runs: Runs) -> Bench:
    found = corpora.load(args.folder, args.work)
    if not found:
        sys.exit(f"bench: {args.folder} holds no NAME.txt or NAME.txt.zst")
    # The peers need tokenised text. raw_text.py measures the rest.
    tokenised = [name for name in found if not name.startswith("raw-")]
    names, large = args.corpora or tokenised, args.large or list(found)[-1]
    for name in [*names, large]:
        if name not in found:
            sys.exit(f"bench: no corpus is named {name}; there are {', '.join(found)}")
    chosen = [found[name] for name in names]
    return Bench(runs, chosen, found[large], args.first, args.multiples)


def measure(bench: Bench, names: list[str], results: dict[str, Cells | str]) -> None:
    rows, start = dict(suites.rows(bench)), time.monotonic()
    for name in names:
        try:
            results[name] = cells = rows[name]()
            said = ", ".join(f"{c} {shown(c, v)}" for c, v in cells.items() if v is not None)
            bench.runs.record({"row": name, "cells": cells})
        except TROUBLES as trouble:
            results[name] = said = f"failed: {trouble}"
            bench.runs.record({"row": name, "failed": str(trouble)})
        print(f"[{time.monotonic() - start:4.0f} s] {name}: {said}", file=sys.stderr)


def main() -> int:
    args = arguments()
    if shutil.which("time") is None:
        sys.exit("bench: GNU time is not on the PATH; Debian's package is `time`")
    if not (args.binaries / "bayalign").exists():
        sys.exit(f"bench: no bayalign in {args.binaries}; run `cargo build --release`")
    args.work.mkdir(parents=True, exist_ok=True)
    environment = os.environ | {"PATH": f"{args.binaries}:{os.environ['PATH']}"}
    shell, results_file = Shell(args.work, environment, args.timeout), args.work / "results.jsonl"
    results: dict[str, Cells | str] = {}
    with results_file.open("a") as log:
        runs = Runs(shell, args.peers, args.repeats, log)
        if args.reuse_peers:
            runs.recall_peers(results_file)
        bench = prepare(args, runs)
        names = choose([name for name, _ in suites.rows(bench)], args.rows, args.skip)
        if args.list:
            print(*names, sep="\n")
            return 0
        try:
            measure(bench, names, results)
        except KeyboardInterrupt:
            results[names[min(len(results), len(names) - 1)]] = "interrupted"
    report(results, bench.large.name)
    return int(any(isinstance(result, str) for result in results.values()))


if __name__ == "__main__":
    sys.exit(main())
