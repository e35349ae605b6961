"""What follows from the declaration of each kind of input, and what a load refuses."""

from datetime import date, timedelta

import polars as pl
import pytest

from restock.errors import InputError
from restock.settings import KINDS
from restock.settings.kinds import Storage
from restock.warehouse import inputs, loading, retention, vintages

SPAN = "item,start,end,quantity\n"


def table(shop, kind, *columns, as_of=None):
    rows = vintages.table(shop.con, kind, vintages.vintage(shop.con, as_of))
    return shop.named(rows, *columns)


def test_every_declared_field_has_its_column(shop):
    for name, kind in KINDS.items():
        if kind.storage is not Storage.HISTORY:
            rows = vintages.table(shop.con, name, vintages.Vintage())
            assert set(kind.columns.values()) <= set(rows.columns), name


def test_a_snapshot_replaces_only_its_own_source(shop):
    shop.load("overrides", SPAN + "A,2024-02-01,2024-02-07,5\n")
    shop.load("overrides", SPAN + "B,2024-02-01,2024-02-07,6\n", source="app")
    again = shop.file(SPAN + "C,2024-02-01,2024-02-07,7\n")
    assert shop.load("overrides", again).replaced == 1
    assert shop.load("overrides", again).skipped
    assert table(shop, "overrides", "item", "source") == [("B", "app"), ("C", "default")]
    loading.undo(shop.con)
    assert table(shop, "overrides", "item") == [("A",), ("B",)]
    shop.load("overrides", SPAN)
    assert table(shop, "overrides", "item") == [("B",)]


def test_files_named_together_stay_together_when_one_changes(shop):
    header = "item,quantity,date\n"
    one, other = (shop.file(f"{header}{item},1,2024-02-01\n") for item in "AB")
    shop.load_all("customer_orders", one, other, one)
    other.write_text(f"{header}B,2,2024-02-01\n")
    shop.load_all("customer_orders", one, other)
    assert table(shop, "customer_orders", "item", "quantity") == [("A", 1), ("B", 2)]
    shop.load("customer_orders", one)
    assert table(shop, "customer_orders", "item") == [("A",)]


def test_a_past_night_sees_its_own_snapshot_until_it_is_pruned(shop):
    for night in (1, 2, 3, 4):
        shop.load("sales", shop.sales(night, night))
        shop.load("components", f"item,component,quantity\nA,B,{night}\n")
        shop.run()
    assert table(shop, "components", "quantity", as_of=shop.day(2)) == [(2,)]
    retention.prune(shop.con, 1)
    assert shop.rows("SELECT quantity FROM _store.components ORDER BY 1") == [(3,), (4,)]


def test_impossible_promotions_are_rejected_with_their_lines(shop):
    shop.load("sales", shop.sales(1, 3))
    file = shop.file("""
        item,from,to,discount,uplift
        a,2024-02-01,2024-02-07,20,+100%
        A,2024-02-09,2024-02-08,20,
        Z,2024-02-01,2024-02-07,20,
        B,2024-02-01,2024-02-07,150%,
        ,2024-03,2024-03,,-100%
    """)
    reasons = dict(shop.load("promotions", file).rejects.select("line", "reason").rows())
    assert list(reasons) == [3, 4, 5]
    assert "ends before" in reasons[3] and '"Z"' in reasons[4] and "150%" in reasons[5]
    assert table(shop, "promotions", "end", "discount", "uplift") == [
        (date(2024, 2, 7), 0.2, 1),
        (date(2024, 3, 31), None, -1),
    ]
    shop.load("items", "item\nZ\n")
    assert shop.load("promotions", file).added == 3


@pytest.mark.parametrize(
    ("kind", "content", "says"),
    [
        ("components", "item,component\nB,C\nC,A\n", "(?s)line 3: C is made of A"),
        ("items", "item,replaced_by\nB,A\n", "(?s)loop.*line 2: B is replaced by A"),
        ("items", "item,replaced_by\nA,\nB,Q\n", "(?s)not exist.*line 3: B is replaced by Q"),
        ("locations", "location,like\nnew,nowhere\n", "(?s)not exist.*line 2"),
        (
            "overrides",
            SPAN + "A,2024-02-01,2024-02-07,5\nA,2024-02-07,2024-02-09,\n",
            "(?s)overlap.*line 2.*line 3",
        ),
    ],
)
def test_contradictions_name_their_rows_and_change_nothing(shop, kind, content, says):
    shop.load("sales", shop.sales(1, 3))
    shop.load("components", "item,component\nA,B\n", source="kits")
    with pytest.raises(InputError, match=says):
        shop.load(kind, content)
    assert inputs.last_load_id(shop.con) == 2
    assert not shop.rows(f"FROM _store.{kind} WHERE load_id > 2")


def test_offers_stay_whole_and_share_what_is_the_items_own(shop):
    columns = "supplier", "unit_cost", "min_order", "lead_time", "shelf_life"
    header = "item,supplier,unit_cost,min_order,lead_time,shelf life (weeks)\n"
    report = shop.load("items", header + "A,Far,2,1000,60d,2\nA,Near,3,,,\nA,Near,2.5,50,,\n")
    assert not report.warnings
    shop.load("items", "item,supplier,lead_time\nA,Far,50d\nA,Near,3d\n")
    shop.load("items", "item,category\nA,Tea\n")
    assert table(shop, "items", *columns) == [
        ("Far", 2, 1000, "50d", 14),
        ("Near", 2.5, 50, "3d", 14),
        ("Near", 3, None, "3d", 14),
    ]
    assert inputs.items(shop.con).select("unit_cost", "category").rows() == [(3, "Tea")]


def test_another_suppliers_offer_takes_no_terms_from_the_one_before(shop):
    shop.load("items", "item,supplier,unit_cost,min_order\nA,Far,2,1000\n")
    shop.load("items", "item,supplier,unit_cost\nA,Near,3\n")
    assert table(shop, "items", "supplier", "min_order") == [("Near", None)]


def test_a_supplier_has_a_row_for_each_closure(shop):
    shop.load("suppliers", "supplier,lead_time\nRoma,2w\n")
    closures = "Roma,2024-08-01,2024-08-21\nRoma,2024-12-24,2024-12-31\nRoma,2025-01-05,\n"
    assert shop.load("suppliers", "supplier,closed_from,closed_until\n" + closures).rejected == 1
    assert table(shop, "suppliers", "lead_time", "closed_until") == [
        ("2w", date(2024, 8, 21)),
        ("2w", date(2024, 12, 31)),
    ]
    assert inputs.suppliers(shop.con).height == 1


def test_lots_stay_apart_and_add_up_to_the_count(shop):
    lots = "A,5,40,2024-03-01\nA,7,40,2024-04\nA,1,40,2024-03-01\n"
    assert not shop.load("stock", "item,on_hand,on_order,best before\n" + lots).warnings
    assert table(shop, "stock", "on_hand", "expires_on") == [
        (6, date(2024, 3, 1)),
        (7, date(2024, 4, 30)),
    ]
    count = vintages.counts(shop.con, vintages.Vintage())
    assert count.select("on_hand", "on_order").rows() == [(13, 40)]


def test_a_sale_dated_ahead_does_not_move_the_last_day(shop):
    days = [date.today() + timedelta(n) for n in (*range(-30, 0), 45)]
    report = shop.load("sales", pl.DataFrame({"date": days, "item": "A", "quantity": 30}))
    assert (report.added, report.warnings) == (31, [])
    assert vintages.last_sales_date(shop.con) == days[-2]


def test_a_component_without_a_quantity_among_others_with_one_is_warned_of(shop):
    assert not shop.load("components", "item,component\nA,B\n").warnings
    (warning,) = shop.load("components", "item,component,quantity\nA,B,0.2\nA,C,\n").warnings
    assert "count as 1" in str(warning)
