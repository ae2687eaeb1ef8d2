"""Compares two builds of bayalign: do they write the same bytes, and what does each cost?

Use it after a change that should alter no result. Each case is a shell script that runs once with
each build, and every file and message that it writes is compared. The cases named cost/* are also
timed, with the two builds taking turns. The exit status is 1 if any bytes differ. Fetch the encoder
first, with `embed-words --download-only`, or only one build will say that it downloads it.
"""

import argparse
import filecmp
import fnmatch
import os
import shutil
import statistics
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import corpora
from corpora import Corpus
from measure import Cost, Failure, Shell

FIXTURES = Path(__file__).resolve().parent.parent / "tests" / "fixtures"

# The slow models and the encoder get only the start of a large corpus.
PAIRS_FOR_PAPERS = 3000
PAIRS_FOR_ENCODER = 600

# For each of the papers' models, the pipeline that trains it on a state.
PAPERS = {
    "ibm1": "init-ibm1",
    "ibm2": "init-ibm1 | train-em --model ibm2",
    "hmm": "init-ibm1 | train-em --model hmm",
    "hmm-vb": "init-ibm1 | train-em --model hmm --vb",
    "ibm3": "init-ibm1 | train-em --model hmm | train-em --model ibm3",
    "ibm4": "init-ibm1 | train-em --model hmm | train-em --model ibm3 | train-em --model ibm4",
    "ibm1f": "sample --model ibm1f",
    "hmmf": "init-ibm1 | sample --model hmmf",
    "bhmm": "init-ibm1 | sample --model bhmm --iterations 20",
    "bhmm-after-joint": "sample | sample --model bhmm --iterations 5",
    "bhmm-z": "init-ibm1 | sample --model bhmm-z --iterations 20 | hyper",
    "bibm2-z": "init-ibm1 | sample --model bibm2-z --iterations 20",
    "py-ibm1": "sample --model py-ibm1 --iterations 3",
    "py-hmm": "init-ibm1 | sample --model py-hmm --iterations 3 | hyper",
    "py-ibm3": "init-ibm1 | sample --model py-ibm3 --iterations 2",
    "py-ibm4": "init-ibm1 | sample --model py-ibm4 --iterations 2",
    "py-markov": "sample --model py-markov --iterations 2",
}


@dataclass(frozen=True)
class Case:
    name: str
    script: str


def default_model(text: Path, reading: str = "", training: str = "") -> str:
    """Trains, decodes in each way, and aligns some of the text again with the saved model."""
    encode = "| embed-words" if training == "--pretrained" else ""
    sample = "sample" if encode else f"sample {training}"
    return f"""
        bayalign {reading} {training} --scores --format jsonl --save-counts counts {text} > jsonl
        tokid {reading} {text} {encode} | {sample} > state
        decode --scores state > directions
        show-state state > description
        lexicon counts > dictionary
        head -n 300 {text} | bayalign --counts counts --scores --format jsonl > new-text
    """


def shards(text: Path) -> str:
    """Trains two shards in step, sweep by sweep."""
    return f"""
        tokid --shards 2 --into . {text}
        sum-counts 1.state 2.state > 0.counts
        for sweep in 1 2 3 4 5 6; do
            for shard in 1 2; do
                sample --counts $((sweep - 1)).counts $shard.state > next
                mv next $shard.state
            done
            sum-counts 1.state 2.state > $sweep.counts
        done
        decode --joint --scores --counts 6.counts 2.state > links
    """


def earlier_knowledge(text: Path) -> str:
    """Trains on top of a prior, a dictionary and outside links, and on too few pairs."""
    return f"""
        head -n 500 {text} > first
        tail -n 500 {text} > last
        bayalign --save-counts first.counts first > first.links
        lexicon first.counts | cut -f 1,2 | sed -n 2,200p > words
        bayalign --prior first.counts --dictionary words --scores --save-counts both last > links
        tokid last | sample --prior first.counts > state
        tokid --links first.links first | sample > linked.state
        head -n 12 first | bayalign --scores --save-counts tiny.counts > tiny.links
    """


def paper(text: Path, pipeline: str) -> str:
    """Only the Model 1 and HMM families align new text, so for the others this keeps the error."""
    return f"""
        tokid {text} | {pipeline} > state
        decode state > directions
        decode --joint --scores state > links
        sum-counts state > counts
        lexicon state > dictionary
        head -n 300 {text} | bayalign --counts counts --scores > new-text || true
    """


def old_files(folder: Path) -> str:
    """Does what can be done with each stored file. A refusal is compared like any other message."""
    text = FIXTURES / "format-1" / "corpus.txt"
    return f"""
        shopt -s nullglob
        tokid {text} > text.state
        for file in {folder}/*.state.zst {folder}/*.counts.zst; do
            name=$(basename "$file")
            decode --joint --scores "$file" > "$name.links" || true
            sample "$file" > "$name.trained" || true
            sum-counts "$file" "$file" > "$name.sum" || true
            lexicon "$file" > "$name.dictionary" || true
            bayalign --scores --counts "$file" {text} > "$name.new-text" || true
            sample --prior "$file" text.state > "$name.on-prior" || true
        done
    """


def cases(chosen: list[Corpus]) -> Iterator[Case]:
    for corpus in chosen:
        name, text = corpus.name, corpus.text
        yield Case(f"default/{name}", default_model(text))
        yield Case(f"thorough/{name}", default_model(text, training="--thorough"))
        yield Case(f"raw/{name}", default_model(text, reading="--raw"))
        start = corpus.head(PAIRS_FOR_ENCODER).text
        yield Case(f"pretrained/{name}", default_model(start, training="--pretrained"))
        yield Case(f"shards/{name}", shards(text))
        yield Case(f"prior/{name}", earlier_knowledge(text))
        for model, pipeline in PAPERS.items():
            yield Case(
                f"papers/{model}/{name}", paper(corpus.head(PAIRS_FOR_PAPERS).text, pipeline)
            )
        yield Case(f"cost/default/{name}", f"bayalign {text} > links")
        yield Case(f"cost/scores/{name}", f"bayalign --scores {text} > links")
        # Only the run that compares bytes trains the model. The timed ones find it there.
        train = f"test -e counts || bayalign --save-counts counts {text} > /dev/null"
        yield Case(f"cost/new-text/{name}", f"{train}; bayalign --counts counts {text} > links")
        yield Case(f"cost/thorough/{name}", f"bayalign --thorough {text} > links")
        yield Case(f"cost/pretrained/{name}", f"bayalign --pretrained {start} > links")
        sampled = corpus.head(10 * PAIRS_FOR_PAPERS).text
        for model in ["ibm4", "bhmm", "py-hmm"]:
            yield Case(
                f"cost/{model}/{name}", f"tokid {sampled} | {PAPERS[model]} | decode > links"
            )
    for folder in sorted(FIXTURES.glob("format-*")):
        yield Case(f"old-files/{folder.name}", old_files(folder))


def differences(case: Case, shells: list[Shell]) -> list[str]:
    """The files that the two builds did not write alike."""
    for shell in shells:
        shutil.rmtree(shell.folder, ignore_errors=True)
        shell.folder.mkdir()
        shell.cost(f"({case.script}) 2> messages")
    old, new = (shell.folder for shell in shells)
    names = sorted({path.name for folder in (old, new) for path in folder.iterdir()})
    filecmp.clear_cache()
    _, different, missing = filecmp.cmpfiles(old, new, names, shallow=False)
    return different + missing


def cost_ratios(case: Case, shells: list[Shell], turns: int) -> str:
    """The new build's CPU time and peak memory over the old one's, as medians over the turns."""
    old, new = shells
    runs: list[tuple[Cost, Cost]] = []
    for turn in range(turns):
        # The order alternates, so that neither build always finds a warm cache.
        if turn % 2 == 0:
            runs.append((old.cost(case.script), new.cost(case.script)))
        else:
            new_cost = new.cost(case.script)
            runs.append((old.cost(case.script), new_cost))
    cpu = statistics.median(after.cpu / before.cpu for before, after in runs)
    memory = statistics.median(after.memory / before.memory for before, after in runs)
    return f"CPU {cpu:.3f}, memory {memory:.3f}"


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("old", type=Path, help="the folder with one build's commands")
    add("new", type=Path, help="the folder with the other's")
    add("folder", type=Path, help="holds corpora as NAME.txt or NAME.txt.zst")
    add("cases", nargs="*", default=["*"], help="patterns, such as 'default/*' (default: all)")
    names = ["xlwa-en-ru", "bible-en-es", "hansards-en-fr"]
    add("--corpora", nargs="+", metavar="NAME", default=names, help=f"default: {' '.join(names)}")
    add("--turns", type=int, default=9, metavar="N", help="timed runs of each build")
    return parser.parse_intermixed_args()


def main() -> int:
    given = arguments()
    all_same = True
    with tempfile.TemporaryDirectory() as temporary:
        work = Path(temporary)
        available = corpora.load(given.folder.absolute(), work)
        shell = Shell(work, dict(os.environ), timeout=3600)
        shells = []
        for name, commands in [("old", given.old), ("new", given.new)]:
            path = f"{commands.absolute()}{os.pathsep}{os.environ['PATH']}"
            environment = {**shell.environment, "PATH": path}
            shells.append(replace(shell, folder=work / name, environment=environment))
        for case in cases([available[name] for name in given.corpora]):
            if not any(fnmatch.fnmatchcase(case.name, pattern) for pattern in given.cases):
                continue
            try:
                different = differences(case, shells)
            except Failure as failure:
                different = [f"a build failed ({failure})"]
            verdict = f"DIFFERENT: {', '.join(different)}" if different else "same"
            if case.name.startswith("cost/") and not different:
                verdict += f"; {cost_ratios(case, shells, given.turns)}"
            print(f"{case.name}: {verdict}", flush=True)
            all_same = all_same and not different
    return 0 if all_same else 1


if __name__ == "__main__":
    sys.exit(main())
