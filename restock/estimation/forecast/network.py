"""The shared parameters: how a series' traits weigh its rival rates and widen its spread.

A small neural network maps traits to the heads of `law`. With its weights at zero the heads are
sound defaults, and a penalty holds the weights there until the data say otherwise. So a shop with
ten items gets nearly the defaults, and a chain gets a model of its own.
"""

from dataclasses import dataclass

import numpy as np

from restock.estimation.distributions.base import Floats
from restock.estimation.forecast import law
from restock.estimation.forecast.cases import Cases

_HIDDEN = 24
_STEPS, _BATCH, _RATE = 1200, 512, 0.012
# Precisions of the normal priors on the weights.
_BIAS_PRIOR, _INNER_PRIOR, _OUTER_PRIOR = 1.0, 5.0, 20.0


@dataclass(frozen=True)
class Network:
    inner: Floats
    outer: Floats

    @classmethod
    def untrained(cls) -> "Network":
        return cls(np.zeros((0, 0)), np.zeros((0, 0)))

    def heads(self, traits: Floats) -> Floats:
        if not self.outer.size:
            return law.defaults(traits)
        return self.layers(traits)[1]

    def layers(self, traits: Floats) -> tuple[Floats, Floats]:
        """A constant, the traits and the hidden units side by side; and the heads."""
        inputs = np.column_stack([np.ones(len(traits)), traits])
        layer = np.hstack([inputs, np.tanh(inputs @ self.inner)])
        return layer, law.defaults(traits) + law.freedom(traits) * np.clip(
            layer @ self.outer, -9, 9
        )


def train(cases: Cases | None, effort: float = 1) -> Network:
    """Maximise the penalised likelihood of past windows, by Adam on seeded batches."""
    if cases is None or not len(cases.demand):
        return Network.untrained()
    random, evidence = np.random.default_rng(0), cases.evidence()
    inputs = cases.traits.shape[1] + 1
    inner = random.normal(0, 0.7 / np.sqrt(inputs), (inputs, _HIDDEN))
    outer = np.zeros((inputs + _HIDDEN, len(law.DEFAULTS)))
    network = Network(inner, outer)
    prior = np.r_[_BIAS_PRIOR, np.full(len(outer) - 1, _OUTER_PRIOR)][:, None]
    steps = int(effort * np.clip(len(cases.demand) / 10, _STEPS / 4, _STEPS))
    shape = (steps, min(_BATCH, max(len(cases.demand) // 4, 32)))
    batches = random.choice(len(cases.demand), shape, p=cases.weight / cases.weight.sum())
    momenta = [np.zeros((2, *weights.shape)) for weights in (inner, outer)]
    for step, rows in enumerate(batches, 1):
        layer, heads = network.layers(cases.traits[rows])
        window = law.Window(*cases.window[rows].T)
        _, slopes = law.likelihood(heads, cases.totals[rows], window, cases.demand[rows])
        slopes = (
            np.clip(np.nan_to_num(slopes), -30, 30) * law.freedom(cases.traits[rows]) / len(rows)
        )
        back = (slopes @ outer[inputs:].T) * (1 - layer[:, inputs:] ** 2)
        gradients = (
            layer[:, :inputs].T @ back - _INNER_PRIOR / evidence * inner,
            layer.T @ slopes - prior / evidence * outer,
        )
        rate = _RATE * min(step / 30, 1) * (1 - step / steps)
        for weights, gradient, (mean, square) in zip(
            (inner, outer), gradients, momenta, strict=True
        ):
            mean += 0.1 * (gradient - mean)
            square += 0.01 * (gradient**2 - square)
            weights += rate * mean / (np.sqrt(square / (1 - 0.99**step)) + 1e-4)
    return network
