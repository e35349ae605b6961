"""Learn what a business's series share: seasons, the effects of promotions, and first sales."""

from dataclasses import dataclass, replace

import numpy as np

from restock.estimation.forecast import shared
from restock.estimation.forecast.exposure import recent_past
from restock.estimation.forecast.first_sales import FirstSales
from restock.estimation.forecast.seasons import Activity
from restock.estimation.forecast.shared import Shared
from restock.estimation.history.outliers import without_outliers
from restock.estimation.history.panel import Panel
from restock.estimation.promotions.effects import Effects
from restock.estimation.promotions.fitting import fit_effects
from restock.estimation.promotions.uplift import regression_of, touched, uplift


@dataclass(frozen=True)
class Learner:
    activity: Activity
    effects: Effects
    first_sales: FirstSales

    @classmethod
    def of(cls, panel: Panel, categories: int) -> "Learner":
        panel = without_outliers(panel)
        activity, first_sales = Activity.of(panel, categories), FirstSales.of(panel)
        if not len(rows := touched(panel)):
            return cls(activity, Effects.untrained(), first_sales)
        # Only weekdays are allowed for: the other patterns would take the credit for promotions.
        periods, demand, seen = recent_past(panel)
        exposure = seen * shared.weekday_factors(panel, activity.seasons(panel.periods), periods)
        regression, _ = regression_of(panel.take(rows), demand[rows], exposure[rows])
        effects = fit_effects(regression, panel.series.category[rows], categories)
        promoted = uplift(panel, effects, demand, exposure, 0)
        assert promoted
        factor = _all_periods(promoted.past, panel)
        is_open = factor > 0
        ordinary = panel.demand * is_open / np.where(is_open, factor, 1)
        panel = replace(panel, demand=ordinary.astype(np.float32), seen=panel.seen & is_open)
        return cls(Activity.of(panel, categories), effects, first_sales)

    def at(self, periods: int) -> Shared:
        """With the seasons that the first `periods` show."""
        return Shared(self.activity.seasons(periods), self.effects, self.first_sales)


def known_factors(panel: Panel, learnt: Shared) -> np.ndarray:
    """Series by past period: the factors of shared seasons and holidays, and of promotions."""
    periods, demand, seen = recent_past(panel)
    factor = shared.holiday_factors(panel, learnt.seasons, periods)
    factor *= shared.season_factors(panel, learnt.seasons, periods, demand, seen * factor)
    if panel.promotions is not None:
        exposure = seen * factor * shared.weekday_factors(panel, learnt.seasons, periods)
        if promoted := uplift(panel, learnt.effects, demand, exposure, 0):
            factor *= promoted.past
    return _all_periods(factor, panel)


def _all_periods(factor: np.ndarray, panel: Panel) -> np.ndarray:
    """The factors of the recent past, after ones for the periods before it."""
    factor = factor[:, -panel.periods :]
    return np.pad(factor, ((0, 0), (panel.periods - factor.shape[1], 0)), constant_values=1)
