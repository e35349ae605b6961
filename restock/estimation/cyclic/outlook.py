"""The earlier home of the cyclic forecast."""

from restock.estimation.cyclic.demand import Cyclic as Cyclic
