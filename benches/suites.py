"""What is measured: rows named SUITE/ROW, each of which gives the cells of one table line."""

from collections.abc import Callable
from functools import cache, partial
from shlex import quote

import dirty
import scale
from corpora import Corpus, of_length
from measure import Cost
from runs import Bench, Cells, Rows, Run, text_of

PITMAN_YOR = ["py-ibm1", "py-hmm", "py-ibm3", "py-ibm4"]
PIPELINES = {
    "ibm4": "init-ibm1 --vb | train-em --model hmm | train-em --model ibm3 | train-em --model ibm4",
    "hmmf-5": "init-ibm1 --em | sample --model hmmf --samples 5",
    "bhmm": "init-ibm1 | sample --model bhmm --iterations 1000",
    "bhmm-z": "init-ibm1 | sample --model bhmm-z --iterations 1000 | hyper",
    "pitman-yor": " | ".join(f"sample --model {model}" for model in PITMAN_YOR),
}


def pipeline(bench: Bench, name: str, corpus: Corpus) -> Run:
    return bench.runs.ours(corpus, name, f"tokid {{}} | {PIPELINES[name]} | decode | symmetrise")


def cells_of(cost: Cost) -> Cells:
    aer = {"AER": cost.aer} if isinstance(cost, Run) else {}
    return aer | {"wall s": cost.wall, "CPU s": cost.cpu, "peak MB": cost.memory}


def main_job(bench: Bench) -> Rows:
    """From text to links in both directions, with default options"""
    runs = bench.runs

    def peer(run: Callable[[Corpus], Run], corpus: Corpus) -> Cells:
        theirs, ours = run(corpus), runs.bayalign(corpus)
        ratios = {
            "wall / bayalign": runs.wall_ratio(theirs, ours),
            "CPU / bayalign": theirs.cpu / ours.cpu,
        }
        return cells_of(theirs) | ratios

    def default(corpus: Corpus) -> Cells:
        return cells_of(runs.bayalign(corpus))

    for corpus in bench.corpora:
        yield f"{corpus.name}/bayalign", partial(default, corpus)
        yield f"{corpus.name}/eflomal", partial(peer, runs.eflomal, corpus)
        yield f"{corpus.name}/fast_align", partial(peer, runs.fast_align, corpus)


def beside_eflomal(bench: Bench, corpus: Corpus, run: Run) -> Cells:
    peer = bench.runs.eflomal(corpus)
    return cells_of(run) | {"eflomal AER": peer.aer, "wall / eflomal": run.wall / peer.wall}


def thorough(bench: Bench) -> Rows:
    """bayalign --thorough"""

    def row(corpus: Corpus) -> Cells:
        run = bench.runs.ours(corpus, "thorough", "bayalign --thorough {}")
        return beside_eflomal(bench, corpus, run)

    for corpus in bench.corpora:
        yield corpus.name, partial(row, corpus)


def threads(bench: Bench) -> Rows:
    """bayalign on one thread and on two"""

    def run(count: int) -> Run:
        return bench.runs.ours(bench.large, f"threads-{count}", f"bayalign --threads {count} {{}}")

    def row(count: int) -> Cells:
        return cells_of(run(count)) | {"speed-up": bench.runs.wall_ratio(run(1), run(count))}

    def apart() -> Cells:
        # Cores that share caches or execution units slow each other, whatever they run.
        one = f"bayalign --threads 1 {text_of(bench.large)}"
        return {"speed-up": 2 * bench.runs.shell.wall_ratio(one, f"{one} & {one}; wait $!")}

    for count in (1, 2):
        yield str(count), partial(row, count)
    yield "two-processes", apart


def link_filters(bench: Bench) -> Rows:
    """The filters that read links, on every line of the corpus"""
    text = text_of(bench.large)
    links = quote(str(bench.runs.links(bench.large, "bayalign")))

    def row(prepare: str, script: str) -> Cells:
        whole = bench.runs.bayalign(bench.large)
        bench.runs.shell.cost(prepare)
        cost = bench.best(script)
        return cells_of(cost) | {"wall / bayalign": cost.wall / whole.wall}

    directions = f"tokid {text} | sample | decode > directions.links"
    yield "symmetrise", partial(row, directions, "symmetrise directions.links > symmetric.links")
    # Gold covers few lines, so other links stand in for it.
    stand_in = f"bayalign --threshold 0.6 {text} > sure.links"
    yield "score-aer", partial(row, stand_in, f"score-aer sure.links {links}")


def em(bench: Bench) -> Rows:
    """The EM and fertility pipelines"""

    def row(name: str) -> Cells:
        return beside_eflomal(bench, bench.large, pipeline(bench, name, bench.large))

    for name in ("ibm4", "hmmf-5"):
        yield name, partial(row, name)


def samplers(bench: Bench) -> Rows:
    """The collapsed samplers"""
    large = bench.large

    def row(name: str, corpus: Corpus) -> Cells:
        return beside_eflomal(bench, corpus, pipeline(bench, name, corpus))

    def collocations() -> Cells:
        ratio = pipeline(bench, "bhmm-z", large).wall / pipeline(bench, "bhmm", large).wall
        return row("bhmm-z", large) | {"wall / BHMM": ratio}

    def memory() -> Cells:
        models = [*PITMAN_YOR, "py-markov"]
        stages = " | ".join(f"sample --model {model} --iterations 2" for model in models)
        return cells_of(bench.runs.shell.cost(f"tokid {text_of(large)} | {stages} | decode"))

    yield "bhmm", partial(row, "bhmm", large)
    yield "bhmm-z", collocations
    yield f"pitman-yor-first-{bench.first}", lambda: row("pitman-yor", large.head(bench.first))
    yield "pitman-yor-memory-2-iterations", memory


def link_cost(bench: Bench) -> Rows:
    """BHMM's CPU time to resample one link, by sentence length"""

    @cache
    def nanoseconds(words: int) -> float:
        corpus, tokens = of_length(bench.large, words)
        bench.runs.shell.cost(f"tokid {text_of(corpus)} | init-ibm1 > start.state")
        # The difference between two runs leaves out reading, setting up and writing.
        sample = "sample --model bhmm --burn-in 0 --lag 25 start.state --iterations"
        few, many = (bench.runs.shell.best_cost(f"{sample} {n}", 2).cpu for n in (25, 225))
        return 1e9 * (many - few) / (200 * tokens)

    def row(words: int) -> Cells:
        ratio = nanoseconds(words) / nanoseconds(10)
        return {"ns a link": nanoseconds(words), "against 10 words": ratio}

    for words in (10, 100):
        yield f"{words}-words", partial(row, words)


def saved_models(bench: Bench) -> Rows:
    """Aligning new text with bayalign --counts"""
    large, runs = bench.large, bench.runs

    @cache
    def counts_of(corpus: Corpus) -> str:
        name = quote(f"{corpus.name}.counts")
        runs.shell.cost(f"bayalign --save-counts {name} {text_of(corpus)}")
        return name

    def one_line(corpus: Corpus) -> Cells:
        script = f"bayalign --counts {counts_of(corpus)} {text_of(large.head(1))}"
        cost = runs.shell.best_cost(script, 20)
        size = (runs.shell.folder / f"{corpus.name}.counts").stat().st_size / 1e6
        ratio = cost.wall / runs.bayalign(corpus).wall
        return cells_of(cost) | {"model MB": size, "wall / training": ratio}

    def bulk() -> Cells:
        script = f"bayalign --counts {counts_of(large)} {text_of(large)} > bulk.links"
        runs.shell.cost(f"tokid {text_of(large)} | sample > trained.state")
        ratio = runs.shell.wall_ratio(script, "sample --iterations 1 trained.state > swept.state")
        return cells_of(bench.best(script)) | {"wall / one sweep": ratio}

    def left_out() -> Cells:
        counts, gold_lines = counts_of(large.without_gold_lines()), large.head(large.gold_lines())
        aer = runs.aer(large, f"bayalign --counts {counts} {text_of(gold_lines)}")
        return {"AER left out": aer, "AER left in": runs.bayalign(large).aer}

    yield "one-line-small-model", lambda: one_line(large.head(bench.first // 10))
    yield "one-line-large-model", partial(one_line, large)
    yield "bulk", bulk
    yield "gold-lines", left_out


# Cheap suites come first, so that a run that is cut short has the most to show.
SUITES: dict[str, Callable[[Bench], Rows]] = {
    "main": main_job,
    "threads": threads,
    "filters": link_filters,
    "saved": saved_models,
    "repeats": dirty.repeats,
    "noise": dirty.noise,
    "link-cost": link_cost,
    "thorough": thorough,
    "scale": scale.multiples,
    "cores": scale.many_cores,
    "em": em,
    "samplers": samplers,
}


def rows(bench: Bench) -> Rows:
    for suite, rows_of in SUITES.items():
        for name, row in rows_of(bench):
            yield f"{suite}/{name}", row
