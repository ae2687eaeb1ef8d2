"""The suites on large corpora and on many cores."""

import os
import subprocess
import tempfile
import threading
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path

from corpora import Corpus, Size, grown
from measure import Failure
from runs import Bench, Cells, Rows, text_of

# The heap, in KiB, that the scaled runs must fit in.
HEAP_CAP = 2_000_000_000 // 1024
THREADS, COPIES = 64, 30
PHASES = ["reading", "repeats and warm-up", "last sweep", "tables and decoding"]


@contextmanager
def larger(bench: Bench, copies: int) -> Iterator[tuple[Corpus, Size]]:
    corpus, size = grown(bench.large, copies)
    try:
        # The text is flushed first, so that writing it out is not charged to the run.
        bench.runs.shell.cost(f"sync {text_of(corpus)}")
        yield corpus, size
    finally:
        corpus.text.unlink()


@contextmanager
def free_disk() -> Iterator[list[int]]:
    """The free bytes of the temporary folder, every tenth of a second: its files have no names."""
    readings: list[int] = []
    done = threading.Event()

    def watch() -> None:
        while not readings or not done.wait(0.1):
            disk = os.statvfs(tempfile.gettempdir())
            readings.append(disk.f_bfree * disk.f_frsize)

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        yield readings
    finally:
        done.set()
        watcher.join()


def multiples(bench: Bench) -> Rows:
    """bayalign on multiples of the corpus with a growing vocabulary, its heap capped at 2 GB"""
    shell = bench.runs.shell

    def row(copies: int) -> Cells:
        with larger(bench, copies) as (corpus, size), free_disk() as free:
            cost = shell.cost(f"ulimit -d {HEAP_CAP}; bayalign {text_of(corpus)} | wc -l > lines")
        if int((shell.folder / "lines").read_text()) != size.pairs:
            raise Failure("the output does not have one line for each pair")
        return {
            "pairs": size.pairs,
            "words": size.words,
            "wall s": cost.wall,
            "peak MB": cost.memory,
            "wall s a million pairs": 1e6 * cost.wall / size.pairs,
            "disk MB a million pairs": (free[0] - min(free)) / size.pairs,
        }

    for copies in bench.multiples:
        yield f"{copies}x", partial(row, copies)


def sample_threads(process: int) -> tuple[float, int]:
    """A process's CPU seconds so far, and how many of its threads are ready to run."""
    seconds, ready = 0.0, 0
    for thread in Path(f"/proc/{process}/task").iterdir():
        seconds += int((thread / "schedstat").read_text().split()[0]) / 1e9
        ready += (thread / "stat").read_text().rpartition(") ")[2].startswith("R")
    return seconds, ready


def many_cores(bench: Bench) -> Rows:
    """A projection for 64 cores: each moment's CPU time over the threads that were ready to run"""

    @cache
    def phases() -> dict[str, list[float]]:
        """For each phase: its work, its longest chain, and the work done with one thread ready."""
        sums: dict[str, list[float]] = defaultdict(lambda: [0.0, 0.0, 0.0])
        with larger(bench, COPIES) as (corpus, _), tempfile.NamedTemporaryFile() as said:
            # The run gives way to this script, so that samples are evenly spaced.
            command = ["nice", "-19", "bayalign", "--progress", f"--threads={THREADS}"]
            run = subprocess.Popen(
                [*command, corpus.text],
                env=bench.runs.shell.environment,
                stdout=subprocess.DEVNULL,
                stderr=said,
            )
            before = 0.0
            while run.poll() is None:
                time.sleep(0.02)
                try:
                    seconds, ready = sample_threads(run.pid)
                except OSError:
                    break
                progress = Path(said.name).read_text()
                phase = PHASES[sum(end in progress for end in (" pairs on ", " 5/6 ", " 6/6 "))]
                work, before = max(0.0, seconds - before), seconds
                for total in (sums[phase], sums["all"]):
                    total[0] += work
                    total[1] += work / min(THREADS, max(1, ready))
                    total[2] += work * (ready <= 1)
            if run.wait() != 0:
                raise Failure(f"exit {run.returncode}")
        return sums

    def row(phase: str) -> Cells:
        work, chain, serial = phases()[phase]
        shares = {"speed-up": work / chain, "serial %": 100 * serial / work}
        return {"work s": work, "chain s": chain, **shares}

    for phase in [*PHASES, "all"]:
        yield phase.replace(" ", "-"), partial(row, phase)
