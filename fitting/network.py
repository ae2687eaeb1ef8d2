"""The small networks behind the parts of a score, and how they are fitted together.

src/joint/score/weights.rs runs the same networks. The score is the product of the parts. A good
pair should have every part near 1. A bad one should have a low product of the parts that its label
blames, and the parts that its label clears should stay near 1.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float32]
Stored = dict[str, list[float] | dict[str, list[float]]]

STEPS = 10_000
BATCH = 2048
LEARNING_RATE = 0.02
# The penalty on the square of each weight, for features that have a deviation of 1.
DECAY = 5e-5
# What it costs to lower a part that is not at fault, against 1 for a wrong verdict.
WRONG_REASON = 0.15


@dataclass
class Examples:
    """A row for each pair."""

    features: Floats
    weights: NDArray[np.float64]
    # These two have a column for each part. A good pair blames none.
    blamed: NDArray[np.bool_]
    cleared: NDArray[np.bool_]


class Network:
    """Its first unit is linear, and the others count only where they are positive.

    `inputs` gives each feature a sign. With +1 the feature can only raise the part, with -1 it can
    only lower it, and with 0 it is free. That keeps the part sensible on text unlike the examples.
    """

    def __init__(
        self, inputs: dict[str, int], units: int, names: list[str], sample: Floats, seed: int
    ) -> None:
        self.inputs = list(inputs)
        self.columns = [names.index(name) for name in inputs]
        self.mean = sample[:, self.columns].mean(axis=0)
        self.deviation = np.maximum(sample[:, self.columns].std(axis=0), 0.1)
        # Most units are grounds for suspicion, and every third one is an excuse.
        self.outputs = np.array([1 if unit % 3 == 0 else -1 for unit in range(units)], np.float32)
        # The last row of these two is for the biases.
        self.signs = np.outer([*inputs.values(), 0], self.outputs)
        start = np.random.default_rng(seed).normal(0, 0.1, self.signs.shape)
        self.weights = np.where(self.signs == 0, start, self.signs * abs(start)).astype(np.float32)
        self.weights[-1, 0] = 4
        self.momentum = np.zeros_like(self.weights)
        self.squares = np.zeros_like(self.weights)

    def log_odds(self, features: Floats) -> Floats:
        """It keeps what `learn` needs."""
        standard = (features[:, self.columns] - self.mean) / self.deviation
        self.seen = np.hstack([standard, np.ones((len(features), 1), np.float32)])
        units = self.seen @ self.weights
        self.slopes = (units > 0) * self.outputs
        self.slopes[:, 0] = 1
        result: Floats = (units * self.slopes).sum(axis=1)
        return result

    def learn(self, errors: Floats, step: int) -> None:
        """One step of Adam. `errors` is the loss's gradient by the last log odds."""
        gradient = self.seen.T @ (self.slopes * errors[:, None]) / len(errors)
        gradient[:-1] += DECAY * self.weights[:-1]
        self.momentum += 0.1 * (gradient - self.momentum)
        self.squares += 0.01 * (gradient**2 - self.squares)
        scale = np.sqrt(self.squares / (1 - 0.99 ** (step + 1))) + 1e-7
        self.weights -= LEARNING_RATE * (1 - step / STEPS) * self.momentum / scale
        self.weights[self.weights * self.signs < 0] = 0

    def stored(self) -> Stored:
        """The weights for features as they are measured, to four digits."""

        def rounded(values: Floats) -> list[float]:
            return [float(f"{round(float(value), 4) + 0.0:.4g}") for value in values]

        inputs = self.weights[:-1] / self.deviation[:, None]
        return {
            "biases": rounded(self.weights[-1] - self.mean @ inputs),
            "outputs": rounded(self.outputs),
            "inputs": {name: rounded(row) for name, row in zip(self.inputs, inputs, strict=True)},
        }


def log_odds_of(networks: list[Network], features: Floats) -> Floats:
    """With a column for each part."""
    return np.stack([network.log_odds(features) for network in networks], axis=1)


def log_parts(log_odds: Floats) -> Floats:
    result: Floats = -np.logaddexp(np.float32(0), -log_odds)
    return result


def scores(log_odds: Floats) -> Floats:
    result: Floats = np.exp(log_parts(log_odds).sum(axis=1))
    return result


def fit(networks: list[Network], examples: Examples) -> None:
    """Lowers the cross-entropy of the verdicts. Pairs are drawn in proportion to their weights."""
    chances = examples.weights / examples.weights.sum()
    batches = np.random.default_rng(0).choice(len(chances), (STEPS, BATCH), p=chances)
    for step, batch in enumerate(batches):
        logs = log_parts(log_odds_of(networks, examples.features[batch]))
        doubts = -np.expm1(logs)
        blamed = examples.blamed[batch]
        # A bad pair's loss is −ln(1 − s), where s is the product of the parts that it blames.
        log_product = np.minimum((logs * blamed).sum(axis=1, keepdims=True), -1e-12)
        odds = np.exp(log_product) / -np.expm1(log_product)
        if_bad = doubts * (odds * blamed - WRONG_REASON * examples.cleared[batch])
        errors = np.where(blamed.any(axis=1, keepdims=True), if_bad, -doubts)
        for part, network in enumerate(networks):
            network.learn(errors[:, part].astype(np.float32), step)
