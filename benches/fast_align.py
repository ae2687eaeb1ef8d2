"""fast_align as a command, through its library form. Runs in the peers' environment.

fast_align.py train CORPUS MODEL    as `fast_align -d -o -v`, in both directions
fast_align.py align MODEL           prints symmetrised links for the pairs on standard input
"""

import sys

import systran_align  # type: ignore[import-not-found, unused-ignore]


def train(corpus: str, model: str) -> None:
    systran_align.generate_alignment_probabilities(
        corpus,
        f"{model}.forward",
        f"{model}.reverse",
        favor_diagonal=True,
        optimize_tension=True,
        variational_bayes=True,
    )


def align(model: str) -> None:
    aligner = systran_align.Aligner(f"{model}.forward", f"{model}.reverse")
    for line in sys.stdin.buffer:
        source, _, target = line.partition(b"|||")
        links = aligner.align(*([w.decode() for w in side.split()] for side in (source, target)))
        print(*(f"{i}-{j}" for i, j in links["alignments"]))


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["train", corpus, model]:
            train(corpus, model)
        case ["align", model]:
            align(model)
        case _:
            sys.exit(__doc__)
