import polars as pl
import pytest

from restock.errors import InputError
from restock.warehouse import inputs, loading

pytestmark = pytest.mark.slow

STOCK = "item,location,on_hand\n"
ORDERS = "item,quantity,order,ordered_on,received_on\n"


def stock(shop, as_of=None):
    return shop.named(inputs.stock(shop.con, as_of), "item", "location", "on_hand")


def orders(shop, as_of=None):
    lines = inputs.orders(shop.con, as_of)
    lines = lines.with_columns(open=lines["received_on"].is_null())
    return shop.named(lines, "order_code", "quantity", "open")


def test_stock_replaces_the_locations_that_it_names(shop):
    assert inputs.stock(shop.con) is None
    shop.load("stock", STOCK + "A,north,1\nB,north,2\nA,south,3\n")
    assert shop.load("stock", STOCK + "a,NORTH,5\n").replaced == 2
    assert [row[2] for row in stock(shop)] == [5, 3]
    shop.load("stock", STOCK + "A,south,9\n", replace=True)
    assert stock(shop) == [("A", "south", 9)]


def test_bins_add_up_and_older_counts_do_not(shop):
    shop.load("stock", "item,on_hand,date\nA,1,2024-01-05\nA,2,2024-01-05\nA,50,2024-01-01\n")
    assert stock(shop) == [("A", "main", 3)]


def test_a_snapshot_named_again_returns_but_a_folder_is_skipped(shop):
    old, new = shop.file(STOCK + "A,x,1\n"), shop.file(STOCK + "A,x,2\n")
    shop.load_all("stock", old, new)
    assert all(report.skipped for report in shop.load_all("stock", old, new))
    assert not shop.load("stock", old).skipped
    assert stock(shop) == [("A", "x", 1)]


def test_an_untouched_count_is_not_renewed_by_another_locations(shop):
    north = shop.file(STOCK + "A,north,1\n")
    shop.load("stock", north)
    shop.load("stock", STOCK + "A,south,2\n")
    assert shop.load("stock", north).skipped


def test_a_file_of_overrides_still_wins_after_the_one_before_it_changes(shop):
    overrides = shop.file("item,pack_size\nA,12\n")
    for size in (1, 2):
        shop.load_all("items", f"item,pack_size\nA,{size}\n", overrides)
    assert inputs.items(shop.con)["pack_size"].to_list() == [12]


def test_a_partial_or_older_count_is_warned_of(shop):
    dated = "item,on_hand,date\n"
    shop.load("stock", dated + "A,1,2024-01-05\nB,1,2024-01-05\nC,1,2024-01-05\n")
    partial, older = shop.load("stock", dated + "A,1,2024-01-02\n").warnings
    assert "lacks 2 of the 3" in partial and "replaces a count of 2024-01-05" in older


def test_open_orders_are_replaced_and_received_ones_accumulate(shop):
    done = "A,5,P1,2024-01-01,2024-01-05\n"
    shop.load("orders", ORDERS + done * 2 + "A,7,P2,2024-01-03,\n")
    report = shop.load("orders", ORDERS + done * 2 + "A,7,P2,2024-01-03,2024-01-09\n")
    assert (report.added, report.unchanged) == (1, 2)
    shop.load("orders", ORDERS + "A,9,P3,2024-01-10,\n")
    assert orders(shop) == [("P1", 5, False)] * 2 + [("P2", 7, False), ("P3", 9, True)]
    shop.load("orders", ORDERS)
    assert len(orders(shop)) == 3


def test_a_corrected_delivery_replaces_and_a_split_one_adds(shop):
    other = "B,1,P0,2024-01-01,2024-01-02\n"
    shop.load("orders", ORDERS + other + "A,5,P1,2024-01-01,2024-01-05\n")
    shop.load("orders", ORDERS + other + "A,6,P1,2024-01-01,2024-01-04\n")
    shop.load("orders", ORDERS + "A,3,P1,2024-01-01,2024-01-20\n")
    assert [row[1] for row in orders(shop)] == [1, 3, 6]


def test_a_new_column_does_not_double_the_deliveries(shop):
    shop.load("orders", "item,quantity,ordered_on,received_on\nA,5,2024-01-01,2024-01-05\n")
    shop.load("orders", ORDERS + "A,5,P1,2024-01-01,2024-01-05\n")
    assert orders(shop) == [("P1", 5, False)]


def test_deliveries_loaded_alongside_open_orders_leave_them_open(shop):
    opened = shop.file(ORDERS + "A,9,P3,2024-01-10,\n")
    for received in ("B,5,P1,2024-01-01,2024-01-05\n", "B,6,P2,2024-01-02,2024-01-06\n"):
        shop.load_all("orders", opened, ORDERS + received)
        assert ("P3", 9, True) in orders(shop)
    shop.load_all("orders", opened, ORDERS + "A,9,P3,2024-01-10,2024-01-12\n")
    assert ("P3", 9, True) not in orders(shop)


@pytest.mark.parametrize(
    ("kept", "due", "warns"), [(0, 20, True), (3, 20, True), (6, 20, False), (0, 11, False)]
)
def test_losing_most_lines_before_they_are_due_is_warned_of(shop, kept, due, warns):
    items = "ABCDEFGHIJKL"
    shop.load("sales", shop.sales(1, 10, items))
    lines = pl.DataFrame({"item": list(items), "quantity": 5, "expected_on": shop.day(due)})
    shop.load("orders", lines)
    warnings = shop.load("orders", lines.head(kept)).warnings
    assert any(f"{12 - kept} lines that were not yet due" in text for text in warnings) == warns


def test_a_location_that_drops_out_of_the_orders_file_is_warned_of(shop):
    header = "item,location,quantity\n"
    shop.load("orders", header + "A,north,1\nA,south,2\n")
    [warning] = shop.load("orders", header + "A,north,1\n").warnings
    assert "--replace" in warning


def test_item_files_merge_by_row_and_column(shop):
    def items():
        return shop.named(inputs.items(shop.con), "item", "unit_cost", "pack_size", "supplier")

    shop.load("items", "item,unit_cost,supplier\nA,1,Acme\nB,2,Acme\n")
    shop.load("items", "item,pack_size,supplier\nA,6,\nC,12,Bolt\n")
    assert items() == [("A", 1, 6, None), ("B", 2, None, "Acme"), ("C", None, 12, "Bolt")]
    shop.load("items", "item,unit_cost\nB,3\n", replace=True)
    assert items() == [("B", 3, None, None)]


def test_an_item_listed_twice_with_two_values_is_warned_of(shop):
    [warning] = shop.load("items", "item,unit_cost,pack_size\nA,1,6\na,2,\n").warnings
    assert "unit_cost." in warning
    assert inputs.items(shop.con).select("unit_cost", "pack_size").rows() == [(2, 6)]


def test_suppliers_and_locations_keep_their_settings_as_text(shop):
    shop.load("suppliers", "supplier,lead_time,min_order_value,order_days\nAcme,2w,100,Mon\n")
    shop.load("locations", "location,supplied_by,lead_time\nnorth,depot,2d\n")
    suppliers = inputs.suppliers(shop.con)
    assert suppliers.select("lead_time", "min_order_value").rows() == [("2w", 100)]
    assert inputs.locations(shop.con)[:, :3].rows() == [(0, 1, "2d")]
    with pytest.raises(InputError, match=r"(?s)loop:.*line 2: depot is supplied by north"):
        shop.load("locations", "location,supplied_by\ndepot,north\n")


def test_a_past_night_sees_what_its_run_saw(shop):
    for night in (1, 2, 3):
        shop.load("sales", shop.sales(night, night))
        shop.load("stock", STOCK + f"A,main,{night}\n")
        shop.load("orders", ORDERS + f"A,{night},P{night},2024-01-0{night},\n")
        shop.load("items", f"item,unit_cost\nA,{night}\n")
        shop.run()
    past = shop.day(2)
    assert (stock(shop, past), orders(shop, past)) == ([("A", "main", 2)], [("P2", 2, True)])
    assert inputs.items(shop.con, past)["unit_cost"].to_list() == [2]
    assert inputs.is_night_kept(shop.con, past) and not inputs.is_night_kept(shop.con, shop.day(0))
    shop.load("stock", STOCK + "A,main,20\n", as_of=past)
    assert stock(shop, past) == [("A", "main", 20)]
    assert stock(shop, shop.day(1)) == [("A", "main", 1)]


def test_without_a_run_dates_keep_the_future_out(shop):
    shop.load("sales", shop.sales(1, 30))
    dated = "item,on_hand,date\n"
    shop.load_all("stock", dated + "A,2,2024-01-30\n", dated + "A,1,2024-01-11\n")
    shop.load("orders", ORDERS + "A,5,P1,2024-01-08,2024-01-15\nA,7,P2,2024-01-20,\n")
    assert stock(shop, shop.day(10)) == [("A", "main", 1)]
    assert orders(shop, shop.day(10)) == [("P1", 5, True)]


@pytest.mark.parametrize(
    ("kind", "read", "first", "second"),
    [
        ("stock", inputs.stock, STOCK + "A,x,1\n", STOCK + "B,x,2\n"),
        ("items", inputs.items, "item,unit_cost\nA,1\n", "item,unit_cost\nA,2\n"),
        (
            "orders",
            inputs.orders,
            ORDERS + "A,5,P1,2024-01-01,2024-01-05\nA,1,P2,2024-01-02,\n",
            ORDERS + "A,6,P1,2024-01-01,2024-01-05\n",
        ),
        (
            "availability",
            inputs.missing_periods,
            "date,item,in_stock\n2024-01-01,A,no\n",
            "date,item,in_stock\n2024-01-01,A,yes\n",
        ),
    ],
)
def test_undo_restores_the_state_before(shop, kind, read, first, second):
    shop.load(kind, first)
    before = read(shop.con)
    shop.load(kind, second)
    assert not read(shop.con).equals(before)
    loading.undo(shop.con)
    assert read(shop.con).equals(before)
