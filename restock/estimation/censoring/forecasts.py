"""What the record of availability adds to any method's forecast of a restored panel."""

from restock.estimation.censoring.stopping import unless_stopped
from restock.estimation.censoring.widening import widened
from restock.estimation.distributions.demand_forecast import DemandForecast
from restock.estimation.history.panel import Panel


def given_availability(forecast: DemandForecast, panel: Panel) -> DemandForecast:
    """Wider where demand was mostly estimated, and lower where a stocked item stopped selling."""
    return unless_stopped(widened(forecast, panel), panel)
