"""Each aligner's run on a corpus, made when a row first needs it and shared by the rest."""

import json
import subprocess
import sys
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from shlex import quote
from typing import TextIO

from corpora import Corpus
from measure import REPEAT_SECONDS, Cost, Failure, Shell

HERE = Path(__file__).resolve().parent
PEERS = ("eflomal", "fast_align")

Cells = dict[str, float | int | None]
Rows = Iterator[tuple[str, Callable[[], Cells]]]


@dataclass(frozen=True)
class Run(Cost):
    # In percent. None for a corpus without gold links.
    aer: float | None = None
    # None for a run that was recalled, and so is not to be made again.
    script: str | None = None


class Runs:
    def __init__(self, shell: Shell, peers: Path, repeats: int, log: TextIO) -> None:
        self.shell, self.peers, self.repeats, self.log = shell, peers, repeats, log
        self.known: dict[tuple[str, str], Run | Failure] = {}

    def recall_peers(self, results: Path) -> None:
        """Takes the peers' runs from an earlier results file."""
        for record in map(json.loads, results.read_text().splitlines()):
            if record.get("run") in PEERS:
                run = replace(Run(**record["measured"]), script=None)
                self.known[record["run"], record["corpus"]] = run

    def record(self, record: dict[str, object]) -> None:
        print(json.dumps(record), file=self.log, flush=True)

    def ours(self, corpus: Corpus, name: str, pipeline: str) -> Run:
        """Times a pipeline that prints links; `{}` in it stands for the corpus's text."""
        links = quote(str(self.links(corpus, name)))
        script = f"{pipeline.format(quote(str(corpus.text)))} > {links}"
        return self._once(name, corpus, script, f"cat {links}")

    def wall_ratio(self, run: Run, other: Run) -> float:
        """Short commands are run again, in turn."""
        are_short = run.wall + other.wall <= REPEAT_SECONDS
        if are_short and run is not other and run.script and other.script:
            return self.shell.wall_ratio(run.script, other.script)
        return run.wall / other.wall

    def bayalign(self, corpus: Corpus) -> Run:
        return self.ours(corpus, "bayalign", "bayalign {}")

    def links(self, corpus: Corpus, name: str) -> Path:
        return self.shell.folder / f"{corpus.name}.{name}.links"

    def eflomal_links(self, corpus: Corpus) -> list[str]:
        """The forward and the reverse file, quoted for the shell."""
        return [quote(str(self.links(corpus, f"eflomal-{way}"))) for way in ("fwd", "rev")]

    def eflomal(self, corpus: Corpus) -> Run:
        """With its defaults. Symmetrising is not timed."""
        forward, reverse = self.eflomal_links(corpus)
        program, text = quote(str(self.peers / "bin/eflomal-align")), quote(str(corpus.text))
        script = f"{program} --overwrite -i {text} -f {forward} -r {reverse}"
        return self._once("eflomal", corpus, script, f"symmetrise {forward} {reverse}")

    def fast_align(self, corpus: Corpus) -> Run:
        """Only its training is timed, not its aligning or symmetrising."""
        program = f"{quote(str(self.peers / 'bin/python'))} {quote(str(HERE / 'fast_align.py'))}"
        text, model = quote(str(corpus.text)), quote(f"{corpus.name}.fast_align")
        scored = corpus.gold_lines() if corpus.gold else 0
        return self._once(
            "fast_align",
            corpus,
            f"{program} train {text} {model}",
            f"head -n {scored} {text} | {program} align {model}",
        )

    def aer(self, corpus: Corpus, print_links: str) -> float | None:
        if corpus.gold is None:
            return None
        score = f"{print_links} | score-aer --head --json {quote(str(corpus.gold))}"
        return float(json.loads(self.shell.output(score))["aer"])

    def _once(self, name: str, corpus: Corpus, script: str, print_links: str) -> Run:
        key = (name, corpus.name)
        if key not in self.known:
            try:
                if name in PEERS:
                    self.install_peers()
                cost = self.shell.best_cost(script, self.repeats)
                run = Run(**asdict(cost), aer=self.aer(corpus, print_links), script=script)
                self.record({"run": name, "corpus": corpus.name, "measured": asdict(run)})
                self.known[key] = run
            except Failure as failure:
                self.known[key] = Failure(f"{name}: {failure}")
        known = self.known[key]
        if isinstance(known, Failure):
            raise known
        return known

    def install_peers(self) -> None:
        if not (self.peers / "bin/eflomal-align").exists():
            print(f"installing the peers into {self.peers}", file=sys.stderr)
            install = ["-m", "pip", "install", "--quiet", "-r", str(HERE / "requirements.txt")]
            subprocess.run([sys.executable, "-m", "venv", self.peers], check=True)
            subprocess.run([self.peers / "bin/python", *install], check=True, stdout=sys.stderr)


@dataclass(frozen=True, eq=False)
class Bench:
    runs: Runs
    corpora: list[Corpus]
    # For the suites that use one corpus.
    large: Corpus
    # The pairs of it that the Pitman-Yor stages and the small saved model are trained on.
    first: int
    multiples: list[int]

    def best(self, script: str) -> Cost:
        return self.runs.shell.best_cost(script, self.runs.repeats)


def text_of(corpus: Corpus) -> str:
    return quote(str(corpus.text))
