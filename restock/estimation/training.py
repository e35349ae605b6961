"""Fit a model to a history, and try it on windows that it has not seen."""

import math
from dataclasses import dataclass, replace

import numpy as np

from restock.estimation.censoring.restoring import restore
from restock.estimation.cyclic.rhythms import Rhythms
from restock.estimation.distributions.base import Floats, Ints
from restock.estimation.distributions.mixture import Mixture
from restock.estimation.forecast.learning import Learner
from restock.estimation.forecast.perceptron import train
from restock.estimation.forecast.samples import training_samples
from restock.estimation.history.classes import CLASSES
from restock.estimation.history.panel import Panel
from restock.estimation.history.record import History
from restock.estimation.model import RHYTHMIC, Choice, Estimator, Model, restored
from restock.estimation.moments import Purchases

CANDIDATES: tuple[dict[str, float], ...] = (
    {"forecast": 1.0},
    {"forecast": 0.5, "moments": 0.5},
    {"moments": 1.0},
)
_CENSORED_A_ROUND, _MOST_ROUNDS = 0.1, 3
_TRIALS = 6
_LESSER_EFFORT = 0.5  # for a model that is only tried out, or that serves few series
_FEWEST_ITEMS = 8  # to split in two; with fewer, the latest windows of all are held out
_CONVINCING = 2.5  # standard errors by which a candidate must beat the forecast alone
_RHYTHM_TRIALS = 20
_RHYTHM_SERIES = 200
_WHOLESALE = 0.05  # with fewer series dominated by rhythms, the main model also suits their rest


@dataclass(frozen=True)
class Incumbent:
    """The model in use, with the history numbered by its categories, and the periods it saw."""

    model: Model
    history: History
    periods: int


@dataclass(frozen=True)
class Trained:
    model: Model
    loss: float | None
    """Relative to the incumbent's, on windows that neither saw. None if there are none."""


def fit(
    history: History,
    window: Ints,
    target: Floats,
    categories: tuple[str, ...] = (),
    incumbent: Incumbent | None = None,
) -> Trained:
    """`window` and `target` are each series' periods to cover and its service level."""
    history = restore(history)
    learner = Learner.of(history.panel, len(categories))
    for _ in range(_rounds(history.panel)):
        history = restored(history, learner.at(history.panel.periods))
        learner = Learner.of(history.panel, len(categories))
    panel = history.panel
    samples = training_samples(panel, learner, window)
    typical = Purchases.of(panel, history.sales).typical()
    choice = dict.fromkeys(CLASSES, CANDIDATES[0])
    model = Model(
        perceptron=train(samples),
        typical=typical,
        choice=choice,
        categories=categories,
        **learner.at(panel.periods)._asdict(),
    )
    origins = _origins(panel.periods, max(int(np.median(window)), panel.calendar.bucket))
    if samples is None or not origins:
        return Trained(model, None)

    # The trial sees the latest windows of half the items, and is judged on the other half's.
    item = panel.series.item_rank() + 1
    held = (item % 2 == 0) | (item[-1] < _FEWEST_ITEMS)
    known = samples.take(~held[samples.series] | (samples.end <= origins[0]))
    perceptron = train(known, _LESSER_EFFORT)
    everything, history, rows = history, _only(history, held), np.flatnonzero(held)
    trials = [
        _Trial(
            history,
            origin,
            window[rows],
            target[rows],
            replace(model, perceptron=perceptron, seasons=learner.activity.seasons(origin)),
        )
        for origin in origins
    ]
    model = replace(model, choice=_choose(trials, item[rows]))
    if (everything.sales.customer >= 0).any():
        model = _with_rhythms(model, everything, window, target, learner)
    if incumbent is None:
        return Trained(model, None)
    unseen = [trial for trial in trials if trial.origin >= incumbent.periods]
    theirs = _only(restored(incumbent.history, incumbent.model.shared), held)
    new = old = 0.0
    for trial in unseen:
        old_trial = _Trial(theirs, trial.origin, window[rows], target[rows], incumbent.model)
        new += float((trial.chosen(model.choice) * trial.weight).sum())
        old += float((old_trial.chosen(incumbent.model.choice) * trial.weight).sum())
    return Trained(model, new / old if old > 0 else None)


def _rounds(panel: Panel) -> int:
    """Peaks are what sells out, so the patterns and the lost demand each depend on the other.

    They are estimated in turn, the more often the more periods ran out.
    """
    share = panel.ran_out.sum() / max(panel.seen.sum(), 1)
    return min(math.ceil(share / _CENSORED_A_ROUND), _MOST_ROUNDS)


class _Trial:
    """The cost of each candidate's level at one past origin, by series."""

    def __init__(
        self, history: History, origin: int, window: Ints, target: Floats, model: Model
    ) -> None:
        past = history.until(origin)
        self.origin, self.classes = origin, past.classes
        demand = history.panel.realised(origin, window) / past.panel.step
        estimator = Estimator(past, model, window, 1)
        self._estimator, self._goal = estimator, (window, target, demand)
        self.losses = np.array([self._loss(candidate) for candidate in CANDIDATES])
        # Large series count for more, but not so much that one of them decides alone.
        scale = np.sqrt(estimator.forecast("textbook").over(window).std() + 1)
        self.weight = np.where(np.isfinite(demand) & past.panel.demand.any(axis=1), 1 / scale, 0)

    def chosen(self, choice: Choice) -> Floats:
        index = np.array([CANDIDATES.index(choice[kind]) for kind in CLASSES])[self.classes]
        losses = self.losses[index, np.arange(len(index))]
        if RHYTHMIC not in choice:
            return losses
        return np.where(self._estimator.rhythms.dominant, self._loss(choice[RHYTHMIC]), losses)

    def _loss(self, candidate: dict[str, float]) -> Floats:
        window, target, demand = self._goal
        distributions = [self._estimator.forecast(name).over(window) for name in candidate]
        gap = Mixture(list(candidate.values()), distributions).whole_quantile(target) - demand
        return np.nan_to_num(np.maximum((1 - target) * gap, -target * gap))


def _with_rhythms(
    model: Model, history: History, window: Ints, target: Floats, learner: Learner
) -> Model:
    """The model with what `cyclic` needs, and with `cyclic` in its choice if that pays."""
    rhythms, rest = Rhythms.of(history), learner
    if rhythms.dominant.mean() >= _WHOLESALE:
        panel = replace(history.panel, demand=history.panel.demand.copy())
        panel.demand[rhythms.rows] = rhythms.rest.demand
        rest = Learner.of(panel, len(model.categories))
        perceptron = train(training_samples(panel, rest, window, _LESSER_EFFORT), _LESSER_EFFORT)
        model = replace(
            model, rest=replace(model, perceptron=perceptron, **rest.at(panel.periods)._asdict())
        )

    # Few series may have rhythms, so origins are many. The golden ratio keeps step with no cycle.
    last = history.panel.periods - int(np.median(window))
    reach = min(last / 2, history.panel.calendar.per_year)
    origins = np.unique(last - (np.arange(_RHYTHM_TRIALS) * 0.618034 % 1 * reach).astype(int))
    # The first origin counts too, or the rhythms that broke down since would never be tried.
    rows = np.flatnonzero(rhythms.dominant | Rhythms.of(history.until(origins[0])).dominant)
    if not len(rows):
        return model
    rows = rows[:: -(-len(rows) // _RHYTHM_SERIES)]
    history, gain = _only(history, np.isin(np.arange(len(window)), rows)), 0.0
    choice = model.choice | {RHYTHMIC: {"cyclic": 1.0}}
    for origin in origins:
        known = model.rest and replace(model.rest, seasons=rest.activity.seasons(origin))
        then = replace(model, seasons=learner.activity.seasons(origin), rest=known)
        trial = _Trial(history, origin, window[rows], target[rows], then)
        gain += float((trial.chosen(model.choice) - trial.chosen(choice)) @ trial.weight)
    # No margin is asked for, since each rhythm has had to prove itself already.
    return replace(model, choice=choice) if gain > 0 else model


def _origins(periods: int, spacing: int) -> list[int]:
    """The starts of the latest windows, within the last third of the history."""
    count = min(_TRIALS, periods // 3 // spacing)
    return [periods - spacing * back for back in range(count, 0, -1)]


def _only(history: History, kept: np.ndarray) -> History:
    sales = history.sales.take(kept[history.sales.series])
    number = np.cumsum(kept) - 1
    return History(history.panel.take(kept), sales._replace(series=number[sales.series]))


def _choose(trials: list[_Trial], item: Ints) -> Choice:
    """Per class, the forecast alone unless another candidate does better by item and by date."""
    choice = {}
    for index, kind in enumerate(CLASSES):
        losses = np.stack([t.losses * t.weight * (t.classes == index) for t in trials], axis=1)
        gains = losses[0] - losses
        by_item = np.stack([np.bincount(item, gain.sum(axis=0)) for gain in gains])
        error = np.maximum(_error(by_item), _error(gains.sum(axis=2)))
        margin = gains.sum(axis=(1, 2)) - _CONVINCING * error
        choice[kind] = CANDIDATES[int(np.argmax(margin))]
    return choice


def _error(parts: np.ndarray) -> Floats:
    """The standard error of each row's sum, from those of its parts that are not zero."""
    count = np.count_nonzero(parts, axis=1)
    scatter = np.maximum((parts**2).sum(axis=1) - parts.sum(axis=1) ** 2 / np.maximum(count, 1), 0)
    spread = np.sqrt(scatter * count / np.maximum(count - 1, 1))
    return np.where(count >= 3, spread, np.abs(parts).sum(axis=1))
