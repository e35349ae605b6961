"""`restock explain` shows a sum that ends at the stored order, and stores nothing."""

import re

import pytest

pytestmark = pytest.mark.slow


def sums(text):
    """What the printed steps of each sum come to, beside the total that is printed."""
    found = []
    for paragraph in text.replace(",", "").split("\n\n"):
        steps = re.findall(r"^ {10}([-+= ]) +([\d.]+)  ", paragraph, re.MULTILINE)
        if steps and steps[-1][0] == "=":
            added = sum(float(sign + amount) for sign, amount in steps if sign != "=")
            found.append((round(added, 4), float(steps[-1][1])))
    return found


def order(rows, folder, condition):
    (row,) = rows(folder, f"SELECT order_quantity FROM recommendations WHERE {condition}")
    return row["order_quantity"]


@pytest.mark.parametrize("item", ["TEA", "NUT", "BUN"])
def test_the_printed_numbers_add_up_to_the_stored_order(shop, restock, rows, item):
    stored = order(rows, shop, f"item = '{item}'")
    assert stored > 0
    assert sums(restock(shop, "explain", f" {item.lower()}").stdout) == [(stored, stored)]


def test_every_location_is_told_unless_one_is_named(chain, restock, rows):
    assert len(sums(restock(chain, "explain", "TEA").stdout)) == 3
    stored = order(rows, chain, "item = 'TEA' AND location = 'West'")
    assert sums(restock(chain, "explain", "TEA", "--location=west").stdout) == [(stored, stored)]
    assert (
        "Did you mean West?" in restock(chain, "explain", "TEA", "--location=Wset", status=2).stderr
    )


def test_a_what_if_beats_the_items_own_target_and_gives_what_a_plan_would(copy, restock, rows):
    before = (copy / "restock.duckdb").read_bytes()
    (_, stored), (added, tried) = sums(
        restock(copy, "explain", "TEA", "--service-level=99.9%").stdout
    )
    assert (copy / "restock.duckdb").read_bytes() == before
    items = (copy / "items.csv").read_text("utf-8")
    (copy / "items.csv").write_text(items.replace("90%", "99.9%"), "utf-8")
    restock(copy, "run", "sales.csv", "--items=items.csv")
    assert stored < added == tried == order(rows, copy, "item = 'TEA'")


def test_settings_changed_since_the_run_are_not_a_what_if(shop, copy, restock):
    (copy / "restock.toml").write_text('lead_time = "30d"\n')
    assert restock(copy, "explain", "JAM").stdout == restock(shop, "explain", "JAM").stdout


@pytest.mark.parametrize(
    ("typed", "offered"),
    [("TEAA", "TEA (Green tea)"), ("gren tea", "TEA (Green tea)"), ("zzzz", "restock sql")],
)
def test_a_mistyped_code_gets_suggestions(shop, restock, typed, offered):
    assert offered in restock(shop, "explain", typed, status=2).stderr


def test_a_bad_what_if_is_refused(shop, restock):
    assert (
        "--service-level" in restock(shop, "explain", "TEA", "--service-level=x", status=2).stderr
    )


def test_names_stay_text(shop, restock, hostile):
    assert restock(shop, "explain", hostile).stdout.startswith(hostile)


def test_a_what_if_that_drops_the_depot_stays_with_each_shop(chain, tmp_path, restock, rows):
    """A perishable bypasses a depot that never held it, so the item has one line fewer."""
    for name in ("sales.csv", "locations.csv", "stock.csv"):
        (tmp_path / name).write_text(re.sub(r"TEA,Depot,\d+\n", "", (chain / name).read_text()))
    inputs = ("sales.csv", "--locations=locations.csv", "--stock=stock.csv")
    restock(tmp_path, "run", *inputs, "--method=moments")
    options = ("explain", "TEA", "--policy=newsvendor")
    tried = {
        shop: sums(restock(tmp_path, *options, f"--location={shop}").stdout)[1][1]
        for shop in ("East", "West")
    }
    depot = restock(tmp_path, *options, "--location=Depot").stdout
    assert "would not pass through here" in " ".join(depot.split())
    restock(tmp_path, "plan", "--method=moments", "--policy=newsvendor")
    for shop, quantity in tried.items():
        assert quantity == order(rows, tmp_path, f"item = 'TEA' AND location = '{shop}'")


def test_the_critical_ratio_of_continuous_review_counts_holding_a_lot(tmp_path, restock):
    """At 5 a day the economic lot is 20, which lasts 4 days: 3 / (3 + 4 × 0.1)."""
    (tmp_path / "sales.csv").write_text(
        "date,item,quantity\n" + "".join(f"2024-01-{day:02},TEA,5\n" for day in range(1, 32))
    )
    costs = ("--holding-cost=0.1/d", "--shortage-cost=3", "--order-cost=4")
    restock(tmp_path, "run", "sales.csv", "--method=textbook", "--review=0d", *costs)
    assert "critical ratio of 88.2%" in " ".join(restock(tmp_path, "explain", "TEA").stdout.split())
