"""The neural model that all series share: a perceptron from features to heads.

With its weights at zero the heads are sound defaults, and a penalty holds the weights there until
the data say otherwise. So a shop with ten items gets nearly the defaults, and a chain gets a model
of its own.
"""

from dataclasses import dataclass

import numpy as np

from restock.estimation.distributions.base import Floats
from restock.estimation.forecast import heads
from restock.estimation.forecast.heads import Heads
from restock.estimation.forecast.likelihood import Window, log_likelihood
from restock.estimation.forecast.samples import TrainingSamples

_DEFAULTS = np.array(list(heads.DEFAULTS.values()))
_SEED = 0
_RARE = 0.001  # the share of samples beyond each bound of a feature
# Series share their surprises, so samples hold less evidence than their number suggests. Noise on
# the features, of this much plus this share of their spread, keeps the fit from learning by heart.
_LEAST_NOISE, _NOISE_SHARE = 0.04, 0.3
_HIDDEN_UNITS = 16
_INITIAL_SD = 0.7  # of a hidden unit's input, which keeps tanh off its flat ends
_MOST_STEPS, _FEWEST_STEPS, _SAMPLES_A_STEP = 700, 60, 20  # a small business needs few steps
_LARGEST_BATCH, _SMALLEST_BATCH = 512, 32
_LEARNING_RATE, _WARM_UP_SHARE = 0.01, 0.05
_MEAN_MEMORY, _SQUARE_MEMORY, _ADAM_EPSILON = 0.9, 0.99, 1e-4
# Precisions of the normal priors on the weights: the larger, the more evidence moves a head.
_BIAS_PRIOR, _INNER_PRIOR, _OUTER_PRIOR = 1.0, 5.0, 20.0
_FARTHEST = 9  # that a head moves from its default, so that its exponential stays finite
_STEEPEST = 30  # slope of one sample, so that a freak window cannot throw the fit


@dataclass(frozen=True)
class Perceptron:
    features: tuple[str, ...]
    """The names of the rows of `inner`, after that of the constant."""
    heads: tuple[str, ...]
    """The names of the columns of `outer`."""
    inner: Floats
    """A constant and the features, by hidden unit."""
    outer: Floats
    """A constant, the features and the hidden units, by head."""
    bounds: Floats
    """Each feature's lowest and highest value in training, beyond which nothing was learnt."""

    @classmethod
    def untrained(cls) -> "Perceptron":
        return cls(
            (), heads.NAMES, np.zeros((1, 0)), np.zeros((1, len(heads.NAMES))), np.zeros((0, 2))
        )

    def predict(self, features: dict[str, Floats]) -> Heads:
        ones = np.ones(len(next(iter(features.values()))))
        known = zip(self.features, self.bounds, strict=True)
        inputs = np.column_stack([ones, *(np.clip(features[name], *ends) for name, ends in known)])
        outer = self.outer[:, [self.heads.index(name) for name in heads.NAMES]]
        direct, deep = np.split(outer, [inputs.shape[1]])
        return _heads(np.asfortranarray(inputs @ direct + np.tanh(inputs @ self.inner) @ deep))


def train(samples: TrainingSamples | None, effort: float = 1) -> Perceptron:
    """Maximise the penalised likelihood of past windows."""
    if samples is None or not len(samples):
        return Perceptron.untrained()
    values = np.column_stack(list(samples.features.values()))
    bounds = np.quantile(values, [_RARE, 1 - _RARE], axis=0)
    inputs = np.column_stack([np.ones(len(samples)), np.clip(values, *bounds)])
    return Perceptron(
        tuple(samples.features), heads.NAMES, *_fit(samples, inputs, effort), bounds.T
    )


def _fit(samples: TrainingSamples, inputs: Floats, effort: float) -> tuple[Floats, Floats]:
    """The inner and outer weights, by Adam on batches drawn by the samples' weights."""
    random, evidence = np.random.default_rng(_SEED), samples.effective_size()
    width = inputs.shape[1]
    inner = random.normal(0, _INITIAL_SD / np.sqrt(width), (width, _HIDDEN_UNITS))
    outer = np.zeros((width + _HIDDEN_UNITS, len(heads.NAMES)))
    prior = np.r_[_BIAS_PRIOR, np.full(len(outer) - 1, _OUTER_PRIOR)][:, None]
    steps = int(effort * np.clip(len(samples) / _SAMPLES_A_STEP, _FEWEST_STEPS, _MOST_STEPS))
    shape = (steps, min(_LARGEST_BATCH, max(len(samples) // 4, _SMALLEST_BATCH)))
    batches = random.choice(len(samples), shape, p=samples.weight / samples.weight.sum())
    moments = [np.zeros((2, *weights.shape)) for weights in (inner, outer)]
    table = np.column_stack([samples.totals, samples.demand, *samples.window])
    inputs, count = inputs.astype(np.float32), samples.totals.shape[1]
    noise = random.standard_normal((steps + shape[1], width - 1), np.float32)
    noise *= _LEAST_NOISE + _NOISE_SHARE * inputs[:, 1:].std(axis=0)
    for step, rows in enumerate(batches, 1):
        # Samples run along memory, since NumPy is slow over a short last axis.
        batch, given = np.asfortranarray(table[rows]), inputs[rows]
        given[:, 1:] += noise[step : step + len(rows)]
        hidden = np.tanh(given @ inner.astype(np.float32))
        direct, deep = np.split(outer.astype(np.float32), [width])
        now = _heads(np.asfortranarray(given @ direct + hidden @ deep))
        demand, *window = batch[:, count:].T
        _, by_head = log_likelihood(now, batch[:, :count], Window(*window), demand)
        slopes = by_head.matrix().astype(np.float32).clip(-_STEEPEST, _STEEPEST) / len(rows)
        slopes[np.isnan(slopes)] = 0
        back = (slopes @ deep.T) * (1 - hidden**2)
        gradients = (
            given.T @ back - _INNER_PRIOR / evidence * inner,
            np.vstack([given.T @ slopes, hidden.T @ slopes]) - prior / evidence * outer,
        )
        rate = _LEARNING_RATE * min(step / steps / _WARM_UP_SHARE, 1) * (1 - step / steps)
        for weights, gradient, (mean, square) in zip(
            (inner, outer), gradients, moments, strict=True
        ):
            mean += (1 - _MEAN_MEMORY) * (gradient - mean)
            square += (1 - _SQUARE_MEMORY) * (gradient**2 - square)
            weights += rate * mean / (np.sqrt(square / (1 - _SQUARE_MEMORY**step)) + _ADAM_EPSILON)
    return inner, outer


def _heads(moves: np.ndarray) -> Heads:
    return Heads.from_matrix(_DEFAULTS + moves.clip(-_FARTHEST, _FARTHEST))
