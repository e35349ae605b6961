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
_HIDDEN_UNITS = 24
_INITIAL_SD = 0.7  # of a hidden unit's input, which keeps tanh off its flat ends
_MOST_STEPS, _FEWEST_STEPS, _SAMPLES_A_STEP = 1200, 60, 10  # a small business needs few steps
_LARGEST_BATCH, _SMALLEST_BATCH = 512, 32
_LEARNING_RATE, _WARM_UP_SHARE = 0.012, 0.05
_MEAN_MEMORY, _SQUARE_MEMORY, _ADAM_EPSILON = 0.9, 0.99, 1e-4
# Precisions of the normal priors on the weights: the larger, the more evidence moves a head.
_BIAS_PRIOR, _INNER_PRIOR, _OUTER_PRIOR = 1.0, 5.0, 20.0
_FARTHEST = 9  # that a head moves from its default, so that its exponential stays finite
_STEEPEST = 30  # slope of one sample, so that a freak window cannot throw the fit


@dataclass(frozen=True)
class Network:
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
    def untrained(cls) -> "Network":
        return cls(
            (), heads.NAMES, np.zeros((1, 0)), np.zeros((1, len(heads.NAMES))), np.zeros((0, 2))
        )

    def predict(self, features: dict[str, Floats]) -> Heads:
        ones = np.ones(len(next(iter(features.values()))))
        known = zip(self.features, self.bounds, strict=True)
        inputs = np.column_stack([ones, *(np.clip(features[name], *ends) for name, ends in known)])
        outer = self.outer[:, [self.heads.index(name) for name in heads.NAMES]]
        moves = np.clip(_layer(inputs, self.inner) @ outer, -_FARTHEST, _FARTHEST)
        return Heads.from_matrix(_DEFAULTS + moves)


def train(samples: TrainingSamples | None, effort: float = 1) -> Network:
    """Maximise the penalised likelihood of past windows."""
    if samples is None or not len(samples):
        return Network.untrained()
    values = np.column_stack(list(samples.features.values()))
    bounds = np.quantile(values, [_RARE, 1 - _RARE], axis=0)
    inputs = np.column_stack([np.ones(len(samples)), np.clip(values, *bounds)])
    return Network(tuple(samples.features), heads.NAMES, *_fit(samples, inputs, effort), bounds.T)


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
    for step, rows in enumerate(batches, 1):
        layer = _layer(inputs[rows], inner)
        moves = np.clip(layer @ outer, -_FARTHEST, _FARTHEST)
        now = Heads.from_matrix(_DEFAULTS + moves)
        window = Window(*(column[rows] for column in samples.window))
        _, by_head = log_likelihood(now, samples.totals[rows], window, samples.demand[rows])
        slopes = np.clip(np.nan_to_num(by_head.matrix()), -_STEEPEST, _STEEPEST) / len(rows)
        back = (slopes @ outer[width:].T) * (1 - layer[:, width:] ** 2)
        gradients = (
            layer[:, :width].T @ back - _INNER_PRIOR / evidence * inner,
            layer.T @ slopes - prior / evidence * outer,
        )
        rate = _LEARNING_RATE * min(step / steps / _WARM_UP_SHARE, 1) * (1 - step / steps)
        for weights, gradient, (mean, square) in zip(
            (inner, outer), gradients, moments, strict=True
        ):
            mean += (1 - _MEAN_MEMORY) * (gradient - mean)
            square += (1 - _SQUARE_MEMORY) * (gradient**2 - square)
            weights += rate * mean / (np.sqrt(square / (1 - _SQUARE_MEMORY**step)) + _ADAM_EPSILON)
    return inner, outer


def _layer(inputs: Floats, inner: Floats) -> Floats:
    """The inputs and the hidden units side by side, so that the heads can be linear in either."""
    return np.hstack([inputs, np.tanh(inputs @ inner)])
