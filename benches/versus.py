"""Measures one build of a command against another, closely enough to see a change of 1%.

    versus.py OLD NEW -- ARGUMENTS...                  CPU time, with its confidence interval
    versus.py --instructions OLD NEW -- ARGUMENTS...   instructions, counted by cachegrind
    versus.py --instructions --at-most N NEW -- ARGUMENTS...

A shared machine's speed changes by a fifth from one second to the next. So both builds run at once,
with one thread each, pinned to the same core. The system then alternates between them every few
milliseconds, and both meet the same conditions. The count of instructions repeats to five digits,
but takes fifty times as long, and valgrind has no AVX-512.
"""

import argparse
import math
import os
import re
import statistics
import subprocess
import sys
import time
from pathlib import Path

LEAST_ROUNDS = 5
# The two-sided 95% points of Student's t, by degrees of freedom. Beyond the last, it is near 2.
T_POINTS = {4: 2.78, 5: 2.57, 6: 2.45, 8: 2.31, 10: 2.23, 15: 2.13, 30: 2.04}


def command_of(build: Path, arguments: list[str]) -> list[str]:
    return [str(build), "--threads", "1", "--quiet", *arguments]


def cpu_seconds(commands: list[list[str]]) -> list[float]:
    """Runs the commands at the same time, and gives what each one used."""
    processes = [subprocess.Popen(command, stdout=subprocess.DEVNULL) for command in commands]
    seconds = []
    for command, process in zip(commands, processes, strict=True):
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            sys.exit(f"{' '.join(command)} failed")
        seconds.append(usage.ru_utime + usage.ru_stime)
    return seconds


def margin(logs: list[float]) -> float:
    """Half of the 95% confidence interval of the mean."""
    t = min(point for freedom, point in T_POINTS.items() if freedom < len(logs))
    return t * statistics.stdev(logs) / math.sqrt(len(logs))


def compare_times(old: list[str], new: list[str], precision: float, seconds: float) -> str:
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    # This brings the files into the cache.
    cpu_seconds([old])
    deadline = time.monotonic() + seconds
    logs: list[float] = []
    while len(logs) < LEAST_ROUNDS or (margin(logs) > precision and time.monotonic() < deadline):
        # They take turns at starting first.
        order = 1 if len(logs) % 2 else -1
        before, after = cpu_seconds([old, new][::order])[::order]
        logs.append(math.log(after / before))
    mean = statistics.fmean(logs)
    low, ratio, high = (math.exp(mean + sign * margin(logs)) for sign in (-1, 0, 1))
    return f"CPU time: {ratio:.3f} of the old ({low:.3f} to {high:.3f}, in {len(logs)} rounds)"


def instructions(command: list[str]) -> int:
    tool = ["valgrind", "--tool=cachegrind", "--cache-sim=no", "--cachegrind-out-file=/dev/null"]
    run = subprocess.run(
        [*tool, *command], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, check=False
    )
    count = re.search(r"I\s+refs:\s+([\d,]+)", run.stderr.decode())
    if run.returncode or not count:
        sys.exit(run.stderr.decode())
    return int(count[1].replace(",", ""))


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("builds", type=Path, nargs="+", metavar="BUILD", help="the old binary, and the new one")
    add("--instructions", action="store_true", help="count instructions, and not time")
    add("--at-most", type=float, metavar="N", help="fail if the new one runs more instructions")
    add("--precision", type=float, default=0.5, metavar="PERCENT", help="stop within this of it")
    add("--seconds", type=float, default=120, help="or else stop after so long")
    split = sys.argv.index("--") if "--" in sys.argv else len(sys.argv)
    args = parser.parse_args(sys.argv[1:split])
    commands = [command_of(build.resolve(), sys.argv[split + 1 :]) for build in args.builds]

    if not args.instructions:
        if len(commands) != 2 or args.at_most:
            parser.error("times need two builds, and have no bound")
        print(compare_times(commands[0], commands[1], args.precision / 100, args.seconds))
        return
    counts = [instructions(command) for command in commands]
    for build, count in zip(args.builds, counts, strict=True):
        print(f"{count:,} instructions, {count / counts[0]:.4f} of the first: {build}")
    if args.at_most and counts[-1] > args.at_most:
        sys.exit(f"that is over the bound of {args.at_most:,.0f}")


if __name__ == "__main__":
    main()
