"""Measures the installed Python module beside the commands, eflomal's module and NumPy.

Run it with a Python that has bayalign and NumPy, on a corpus of `source ||| target` lines.
"""

import argparse
import itertools
import statistics
import subprocess
import sys
import sysconfig
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import bayalign

COMMAND = Path(sysconfig.get_path("scripts")) / "bayalign"
STREAMED = 3_000_000
EFLOMAL = """
import eflomal, sys, time
sides = list(zip(*(line.split("|||", 1) for line in open(sys.argv[1], encoding="utf-8"))))
start = time.perf_counter()
eflomal.Aligner().align(*sides, links_filename_fwd=sys.argv[2], links_filename_rev=sys.argv[3])
print(time.perf_counter() - start)
"""

Row = tuple[str, str]


def read(corpus: Path) -> Iterator[list[str]]:
    with corpus.open(encoding="utf-8") as lines:
        yield from (line.split("|||", 1) for line in lines)


def run(*command: str | Path, text: str = "") -> None:
    subprocess.run(command, input=text.encode(), stdout=subprocess.DEVNULL, check=True)


def in_turns(turns: int, *jobs: Callable[[], object]) -> list[float]:
    """Each job's median seconds, from runs made in turn, so that a drifting machine is fair."""
    times: list[list[float]] = [[] for _ in jobs]
    for _, (job, own) in itertools.product(range(turns), zip(jobs, times, strict=True)):
        start = time.perf_counter()
        job()
        own.append(time.perf_counter() - start)
    return [statistics.median(own) for own in times]


def whole_corpus(corpus: Path, work: Path, turns: int, peers: Path | None) -> Iterator[Row]:
    pairs = list(read(corpus))
    command, scoring, module, unscored, listed = in_turns(
        turns,
        lambda: run(COMMAND, corpus, "--quiet"),
        lambda: run(COMMAND, corpus, "--quiet", "--scores"),
        lambda: bayalign.align(pairs, quiet=True),
        lambda: bayalign.align(pairs, quiet=True, scores=False),
        lambda: sum(len(it.links) for it in bayalign.align(pairs, quiet=True)),
    )
    for name, seconds in [
        ("`bayalign`", command),
        ("`bayalign --scores`", scoring),
        ("`bayalign.align`", module),
        ("`bayalign.align(scores=False)`", unscored),
        ("`bayalign.align`, and reading every `links`", listed),
    ]:
        yield name, f"{seconds:.2f} s, {seconds / command:.2f} times the command's"
    if peers:
        script = [peers / "bin/python", "-c", EFLOMAL, corpus, work / "forward", work / "reverse"]
        seconds = float(subprocess.check_output([str(it) for it in script]))
        yield "`eflomal.Aligner().align`", f"{seconds:.1f} s, {seconds / module:.1f} times ours"


def one_pair(corpus: Path, counts: Path) -> Iterator[Row]:
    model = bayalign.Aligner.open(counts)
    twenty = (pair for pair in read(corpus) if all(len(side.split()) == 20 for side in pair))
    pairs = list(itertools.islice(twenty, 200))
    one, *_ = in_turns(21, lambda: [model.align(source, target).links for source, target in pairs])
    line = "|||".join(pairs[0])
    start_up, *_ = in_turns(21, lambda: run(COMMAND, "--counts", counts, "--quiet", text=line))
    yield "`model.align`, 20 words a side, warm", f"{1e6 * one / len(pairs):.0f} µs"
    yield "`bayalign --counts`, one line", f"{1e6 * start_up:.0f} µs"


def stream(corpus: Path, counts: Path) -> Iterator[Row]:
    endless = itertools.chain.from_iterable(map(read, itertools.repeat(corpus)))
    results = bayalign.Aligner.open(counts).align_all(endless, quiet=True)
    start, done, peak = time.perf_counter(), 0, 0
    for mark in (100_000, 1_000_000, STREAMED):
        for done, _ in enumerate(itertools.islice(results, mark - done), done + 1):  # noqa: B020
            if done % 1000 == 0:
                peak = max(peak, heap_kilobytes())
        yield f"`align_all`, peak heap by pair {mark:,}", f"{peak / 1000:.0f} MB"
    yield "`align_all`, pairs a second", f"{done / (time.perf_counter() - start):,.0f}"


def heap_kilobytes() -> int:
    status = Path("/proc/self/status").read_text().split()
    return int(status[status.index("RssAnon:") + 1])


def imports() -> Iterator[Row]:
    bare, ours, numpy = in_turns(
        21,
        lambda: run(sys.executable, "-c", "pass"),
        lambda: run(sys.executable, "-c", "import bayalign"),
        lambda: run(sys.executable, "-c", "import numpy"),
    )
    yield "`import bayalign`", f"{1e3 * (ours - bare):.0f} ms"
    yield "`import numpy`", f"{1e3 * (numpy - bare):.0f} ms"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path, help="a plain text file")
    parser.add_argument("--peers", type=Path, help="a virtual environment with eflomal")
    parser.add_argument("--turns", type=int, default=5, help="runs of the whole corpus")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        counts = Path(folder, "model.counts")
        run(COMMAND, given.corpus, "--quiet", "--save-counts", counts)
        print("| | |\n|---|---|")
        # The stream comes first, while the heap has no slack from other rows.
        for name, figure in itertools.chain(
            stream(given.corpus, counts),
            one_pair(given.corpus, counts),
            imports(),
            whole_corpus(given.corpus, Path(folder), given.turns, given.peers),
        ):
            print(f"| {name} | {figure} |", flush=True)


if __name__ == "__main__":
    main()
