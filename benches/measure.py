"""Running a shell pipeline, and what it cost."""

import contextlib
import os
import resource
import signal
import statistics
import subprocess
import tempfile
import threading
import time
from dataclasses import dataclass, replace
from pathlib import Path

# A short command is repeated only until its runs have taken this long together.
REPEAT_SECONDS = 15.0
# Two short commands are compared in so many turns, or as many as fit in these seconds.
TURNS, TURNS_SECONDS = 21, 20.0


class Failure(Exception):
    """A row cannot be measured. The others go on."""


@dataclass(frozen=True)
class Cost:
    wall: float
    cpu: float
    # Peak resident memory of the largest process, mapped pages included, in 10^6 bytes.
    memory: float


@dataclass(frozen=True)
class Shell:
    folder: Path
    environment: dict[str, str]
    timeout: float

    def output(self, script: str) -> str:
        with tempfile.NamedTemporaryFile("r", dir=self.folder) as printed:
            self.cost(f"({script}) > {Path(printed.name).name}")
            return printed.read()

    def best_cost(self, script: str, repeats: int) -> Cost:
        """The times of the fastest run, and the memory of the largest."""
        costs = [self.cost(script)]
        while len(costs) < repeats and sum(cost.wall for cost in costs) < REPEAT_SECONDS:
            costs.append(self.cost(script))
        fastest = min(costs, key=lambda cost: cost.wall)
        return replace(fastest, memory=max(cost.memory for cost in costs))

    def wall_ratio(self, script: str, other: str) -> float:
        """The median ratio of runs made in turn, which a machine's drifting speed leaves alone."""
        ratios: list[float] = []
        start = time.perf_counter()
        while len(ratios) < TURNS and time.perf_counter() - start < TURNS_SECONDS:
            ratios.append(self.cost(script).wall / self.cost(other).wall)
        return statistics.median(ratios)

    def cost(self, script: str) -> Cost:
        with tempfile.NamedTemporaryFile("r") as peak, tempfile.TemporaryFile() as said:
            # A child's peak memory starts at its parent's, so GNU time, which is small, stands
            # between. Its clocks tick in hundredths of a second, so we read our own.
            command = ["time", "-f", "%M", "-o", peak.name]
            command += ["bash", "-e", "-o", "pipefail", "-c", script]
            cpu, start = children_cpu(), time.perf_counter()
            status = self._run(command, said.fileno())
            wall, cpu = time.perf_counter() - start, children_cpu() - cpu
            if status != 0:
                said.seek(0)
                lines = said.read().decode(errors="replace").strip().splitlines()
                cause = next(
                    (line for line in lines if "error" in line), lines[-1] if lines else ""
                )
                late = wall >= self.timeout
                raise Failure(f"over {self.timeout:g} s" if late else f"exit {status}: {cause}")
            return Cost(wall, cpu, int(peak.read().split()[-1]) * 1024 / 1e6)

    def _run(self, command: list[str], messages: int) -> int:
        process = subprocess.Popen(
            command,
            cwd=self.folder,
            env=self.environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=messages,
            start_new_session=True,
        )

        def kill() -> None:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)

        # `wait` with a time limit polls, which would add milliseconds to the shortest runs.
        timer = threading.Timer(self.timeout, kill)
        timer.start()
        try:
            return process.wait()
        finally:
            timer.cancel()
            if process.returncode is None:
                kill()


def children_cpu() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime
