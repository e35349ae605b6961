import numpy as np
import pytest

from restock.estimation.censoring.counts import CountFault, read_counts
from restock.estimation.censoring.time_of_day import shares_in_stock
from restock.estimation.history.sales import Sales

BEFORE = "5" * 30


def read(sold, counts, received=""):
    """A character a day: a digit, "." for no count or "-" for −1, after a month of daily sales.

    The answer has "+" for in stock, "s" for sold out that day and "0" for empty throughout.
    """
    figures = {".": np.nan, "-": -1, "M": 500}
    count = [np.nan] * len(BEFORE) + [figures.get(c) or int(c) for c in counts]
    arrived = np.array([[c == "r" for c in " " * len(BEFORE) + received.ljust(len(sold))]])
    sales = np.array([list(map(int, BEFORE + sold))])
    in_stock, fault = read_counts(np.array([count]), sales, arrived, 1.0)
    marks = np.select([in_stock == 1, in_stock == 0], ["+", "0"], "s")
    return "".join(marks[0, len(BEFORE) :]), CountFault(fault[0])


@pytest.mark.parametrize(
    ("sold", "counts", "received", "right"),
    [
        pytest.param("555", "509", "", "+s+", id="a closing zero"),
        pytest.param("55000055", "50....09", "", "+s0000s+", id="zero at two counts"),
        pytest.param("5550000", "9.....0", "", "++s0000", id="sold out at the last sale"),
        pytest.param("5000005", "9.....4", "", "+++++++", id="stock and no sale"),
        pytest.param("5500000", "50....0", "   r", "+s0++++", id="a receipt between"),
        pytest.param("5500055", "50....9", "", "+s000++", id="empty until it sells again"),
        pytest.param("5555000", "50....0", "  r", "+s+s000", id="a receipt that sold out"),
        pytest.param("55555", "50--9", "", "+++++", id="zeros beside negative counts"),
        pytest.param("55000", "55009", "", "+s00+", id="counts taken in the morning"),
        pytest.param("55000", "M0009", "", "++00+", id="a write-off"),
        pytest.param("500000", ".....0", "", "s00000", id="a first count after a short silence"),
        pytest.param("0" * 60, "." * 59 + "0", "", "+" * 59 + "0", id="or after a long one"),
    ],
)
def test_counts_date_the_stock_outs(sold, counts, received, right):
    assert read(sold, counts, received) == (right, CountFault.NONE)


@pytest.mark.parametrize(
    ("counts", "fault"),
    [
        ("0" * 30, CountFault.UNTRACKED),
        ("5" + "0" * 29, CountFault.STUCK),
        ("M0" * 15, CountFault.VANISHED),
    ],
)
def test_zeros_that_the_sales_contradict_are_not_stock_outs(counts, fault):
    assert read("5" * 30, counts) == ("+" * 30, fault)


def test_daily_receipts_explain_selling_out_every_day():
    assert read("5" * 30, "5" + "0" * 29, "r" * 30) == ("+" + "s" * 29, CountFault.NONE)


def test_a_slow_item_whose_books_read_zero_keeps_its_quiet_days(random):
    sold = random.poisson(0.1, (200, 300))
    count = np.where(np.arange(300) < 250, 1.0, 0) + 0 * sold
    in_stock, _ = read_counts(count, sold, sold < 0, 1.0)
    selling = sold[:, 251:].any(axis=1)
    assert (in_stock[selling, 250:] == 0).mean() < 0.1


def test_the_last_sale_tells_the_share_of_an_items_own_day(random):
    """Croissants sell in the morning, in a shop whose trade is even from 8 to 18."""
    own, days, supply = ([0, 0.7, 1], 3600 * np.array([8, 11, 18])), 200, 45
    rows, true = [], []
    for day in range(days):
        share = np.sort(random.random(random.poisson(random.gamma(20, 2.5))))[:supply]
        rows += [(day, second) for second in np.interp(share, *own).astype(int)]
        true.append(share[-1] if len(share) == supply else 1)
    (day, second), true = np.array(rows).T, np.array([true])
    sales = Sales(0 * day, day, second, 0 * day, 0 * day, np.ones(len(day)))
    traffic = np.zeros((1, 7, 24))
    traffic[..., 8:18] = 100
    found = shares_in_stock(sales, 0, true < 1, true == 1, traffic, np.zeros(1, int))
    assert found == pytest.approx(true[true < 1], abs=0.03)

    traffic[..., 9:] = 0  # all stamped by one morning batch
    assert np.isnan(shares_in_stock(sales, 0, true < 1, true == 1, traffic, np.zeros(1, int))).all()
