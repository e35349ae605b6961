import dataclasses
import subprocess
import sys

import numpy as np
import pytest

from restock import policies


def loaded_after(code):
    script = f"import sys; {code}; print(*sys.modules)"
    return set(subprocess.check_output([sys.executable, "-c", script], text=True).split())


def test_the_whole_library_loads_no_database_or_scheduler():
    loaded = loaded_after("from restock.policies import *; from restock.estimation import *")
    assert "restock.policies.shop.optimal" in loaded
    assert not loaded & {"duckdb", "prefect", "polars", "pandas"}


def test_the_closed_forms_load_none_of_scipys_slow_parts():
    loaded = loaded_after("from restock.policies import eoq, newsvendor, pooling, power_of_two")
    assert not loaded & {"scipy.stats", "scipy.optimize", "scipy.signal", "numba"}


def test_results_are_frozen_and_print_briefly_however_many_items():
    lots = policies.eoq(np.arange(1, 10_000), order_cost=1, holding_cost=1)
    assert "quantity=[1.41421, 2, 2.44949, ..., 141.4, 141.407, 141.414]," in repr(lots)
    with pytest.raises(dataclasses.FrozenInstanceError):
        lots.cost = 0
