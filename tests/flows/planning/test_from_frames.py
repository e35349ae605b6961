import numpy as np
import pandas as pd
import pytest

import restock


def test_a_pandas_frame_comes_back_as_one_and_leaves_no_file(sales_of, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sales = sales_of(np.full((2, 40), 10)).to_pandas().rename(columns={"item": "thing"})
    stock = pd.DataFrame({"item": ["I00000"], "on_hand": [100]})
    with pytest.warns(UserWarning, match="missing from the stock file"):
        advice = restock.recommend(
            sales, stock=stock, columns={"sales.item": "thing"}, unmet="backorder", method="moments"
        )
    assert isinstance(advice, pd.DataFrame)
    assert advice["order_quantity"].tolist() == [40, 140]
    assert not list(tmp_path.iterdir())


def test_a_misspelt_setting_is_refused_with_a_suggestion(sales_of):
    with pytest.raises(restock.errors.InputError, match="Did you mean lead_time"):
        restock.recommend(sales_of([1, 2]), leadtime="2w")
