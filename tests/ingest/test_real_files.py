import pytest

from restock.ingest import expand

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    ("path", "kind", "rows", "fields"),
    [
        ("m5", "sales", 28 * 10 * 1913, "date item quantity location price"),
        ("carparts", "sales", 2674 * 51, "date item quantity"),
        ("vn2/sales.csv", "sales", 599 * 157, "date item quantity location"),
        ("vn2/in-stock.csv", "availability", 599 * 165, "date item in_stock location"),
        ("vn2/master.csv", "items", 599, "item location category"),
        (
            "scms",
            "orders",
            10_324,
            "item quantity supplier order ordered_on expected_on received_on",
        ),
    ],
)
def test_public_histories_load_untouched(take, real_data, path, kind, rows, fields):
    result = take(*expand([real_data / path]), kind=kind)
    assert (result.frame.height, result.rejects) == (rows, {})
    assert list(result.reading.columns) == fields.split()


def test_online_retail_keeps_every_row_and_has_no_location(take, real_data):
    frame = take(*expand([real_data / "online-retail"])).frame
    assert (frame.height, frame["quantity"].sum()) == (541_909, 5_176_450)
    assert (frame["customer"][0], frame["customer"].null_count()) == ("17850", 135_080)
    assert "location" not in frame.columns
