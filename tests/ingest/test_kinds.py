import pytest

from restock.errors import InputError


def test_a_unit_in_the_header_applies_to_a_bare_setting(load):
    content = (
        "sku;Lead time (weeks);review_days;Service level %;Holding cost (% per year);Perishable\n"
        "A;1,5;7;97,5;25;oui\nB;10 Tage;;0,9;0.2/w;0\n"
    )
    fields = "lead_time", "review", "service_level", "holding_cost", "perishable"
    assert load(content, "items").rows(*fields) == [
        ("1.5w", "7d", "97.5%", "25%/y", True),
        ("10 d", None, "0.9", "0.2/w", False),
    ]


@pytest.mark.parametrize(
    ("header", "cell", "cause"),
    [
        ("service_level", "150%", "below 100%"),
        ("method", "forcast", "Did you mean forecast"),
        ("pack_size", "-6", "negative"),
        ("unit_cost", "1.2.3", "not a number"),
    ],
)
def test_an_impossible_value_rejects_its_row(load, header, cell, cause):
    assert cause in load(f"item,{header}\nA,\nB,{cell}\n", "items").rejects[3]


def test_a_header_that_says_the_opposite_turns_its_flags(load):
    assert load("item,discontinued\nA,yes\nB,no\n", "items").column("active") == [False, True]
    content = "date,item,out of stock\n2024-01-05,A,1\n2024-01-06,A,0\n"
    assert load(content, "availability").column("in_stock") == [False, True]


def test_availability_may_have_a_column_per_period(load):
    result = load("item,2024-01,2024-02,2024-03\nA,True,,no\n", "availability")
    assert result.rows("date", "in_stock") == [("2024-01-01", True), ("2024-03-01", False)]


def test_locations_and_suppliers_are_read(load):
    locations = load("Store,Supplied by,Lead time\nNA,DC,2d\nDC,,\n", "locations")
    assert locations.rows("location", "supplied_by") == [("NA", "DC"), ("DC", None)]
    content = "Lieferant;Mindestbestellwert;Bestelltage\nTotal;1.500,00 €;Mo, Do\nB;;\n"
    assert load(content, "suppliers").rows("supplier", "min_order_value", "order_days") == [
        ("Total", 1500, "Mo, thu"),
        ("B", None, None),
    ]


def test_only_what_has_not_come_is_on_order(load):
    result = load(
        "item,qty ordered,qty received,status\nA,10,4,open\nB,10,10,open\nC,10,,Closed\n"
        "D,10,,Cancelled\nE,10,,\n",
        "orders",
    )
    assert result.rows("item", "quantity") == [("A", 6), ("E", 10)]
    assert all(reason.startswith("left out") for reason in result.rejects.values())


def test_a_line_does_not_take_the_receipt_of_another_line_of_its_order(load):
    content = "po,item,qty,order date,received\n1,A,1,2024-01-05,2024-01-09\n1,B,1,2024-01-05,\n"
    assert load(content, "orders").column("received_on") == ["2024-01-09", None]


def test_a_spoilt_date_of_receipt_does_not_reopen_an_order(load):
    cells = [
        "2024-01-09",
        "2024-13-09",
        "2204-01-09",
        "N/A - from DC 2",
        "1900-01-01",
        "0000-00-00",
    ]
    result = load("item,qty,received\n" + "".join(f"A,1,{cell}\n" for cell in cells), "orders")
    assert result.column("received_on") == ["2024-01-09", None, None, None]
    assert list(result.rejects) == [3, 4]


def test_years_of_delivery_dates_do_not_pass_for_open_orders(load):
    content = "item,qty,Delivery date\nA,1,2023-01-05\nA,1,2024-01-05\n"
    with pytest.raises(InputError, match="received_on=Delivery date"):
        load(content, "orders")
    result = load(content, "orders", columns={"received_on": "Delivery date"})
    assert list(result.reading.columns) == ["item", "quantity", "received_on"]


@pytest.mark.parametrize(
    ("header", "cell", "expected"),
    [
        ("Lead time (mean)", "7", "7"),
        ("Lead time (hours)", "48", "48h"),
        ("LT (mo)", "2", "2m"),
        ("Lieferzeit in Wochen", "2", "2w"),
        ("Lead time (business days)", "10", "14d"),
        ("Lead time", "5 working days", "7d"),
    ],
)
def test_a_lead_time_keeps_its_unit(load, header, cell, expected):
    assert load(f"item,{header}\nA,{cell}\n", "items").column("lead_time") == [expected]


def test_a_pack_may_be_described_in_words(load):
    content = "item,pack size\nA,Case of 12\nB,6 x 75cl\nC,each\nD,500g\n"
    assert load(content, "items").column("pack_size") == [12, 6, 1]


@pytest.mark.parametrize(
    "content",
    [
        "item,Ordered,Received\nA,10,4\nB,10,10\n",
        "item,Qty Ordered,Qty Outstanding\nA,10,6\nB,10,0\n",
        "item,Qty,Received\nA,6,No\nB,10,Yes\n",
        "item,Qty,Order Status,Line Status\nA,6,Open,Open\nB,10,Open,Closed\n",
    ],
)
def test_every_way_of_saying_what_has_come_leaves_the_same_on_order(load, content):
    assert load(content, "orders").rows("item", "quantity") == [("A", 6)]


def test_a_due_date_without_its_year_is_unknown_and_not_next_year(load):
    assert load("item,qty,ETA\nA,1,25 Jan\n", "orders").column("expected_on") == [None]


def test_stock_may_be_a_dash_for_zero_or_not_stocked(load):
    result = load("item,stock\nA,-\nB,3\nC,not stocked\n", "stock")
    assert result.rows("item", "on_hand") == [("A", 0), ("B", 3)]
    assert result.rejects == {4: "left out: not stocked"}
