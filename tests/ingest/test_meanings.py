"""Columns that change what a quantity means: units, states of stock, types and statuses."""

import pytest

from restock.errors import InputError

SALE = "2024-01-15,A"


@pytest.mark.parametrize(
    ("content", "quantities"),
    [
        (f"date,item,qty,UOM\n{SALE},10,Units\n{SALE},2,Dozens\n", [10, 24]),
        (f"date,item,qty,unit\n{SALE},2,kg\n{SALE},1,KG\n{SALE},500,g\n", [2, 1, 0.5]),
        (f"date,item,qty\n{SALE},2 kg\n{SALE},1 kg\n{SALE},1 lb\n", [2, 1, 0.45359237]),
        (f"date,item,qty,UOM\n{SALE},2,Case of 24\n{SALE},3,ea\n", [48, 3]),
        (f"date,item,qty,UOM,case pack\n{SALE},2,CS,6\n{SALE},3,EA,6\n", [12, 3]),
        (f"date,item,qty,UOM,conversion factor\n{SALE},2,Tray,30\n{SALE},3,Nos,1\n", [60, 3]),
        (f"date,item,qty,UOM,Quantity (Base)\n{SALE},2,Tray,60\n", [60]),
        (f"date,item,Stock Qty,UOM\n{SALE},24,Dozen\n", [24]),
        (f"date,item,Qty (dozens)\n{SALE},2\n", [24]),
        (f"date,item,Cases,Units per case\n{SALE},2,6\n", [12]),
        (f"date,item,qty,UOM\n{SALE},2,Roll\n", [2]),
        (f"date,item,qty,Unit\n{SALE},2,North\n{SALE},3,South\n", [2, 3]),
        ("item,UOM,2024-01,2024-02,2024-03\nA,dozen,1,2,3\n", [12, 24, 36]),
    ],
)
def test_quantities_come_out_in_the_stock_unit(load, content, quantities):
    assert load(content).column("quantity") == pytest.approx(quantities)


def test_a_price_follows_its_quantity_into_the_stock_unit(load):
    assert load(f"date,item,qty,UOM,price\n{SALE},2,dozen,6\n").column("price") == [0.5]


@pytest.mark.parametrize("unit", ["case", "kg", "firkin"])
def test_a_unit_that_cannot_be_converted_rejects_its_row(load, unit):
    result = load(f"date,item,qty,UOM\n{SALE},1,ea\n{SALE},1,{unit}\n")
    assert result.column("quantity") == [1]
    assert f'"{unit}" cannot be converted' in result.rejects[3]


def test_an_items_terms_by_the_case_come_out_by_the_piece(load):
    result = load("item,units per case,MOQ (cases),Case cost\nA,12,20,24\nB,,5,9\n", "items")
    assert result.rows("pack_size", "min_order", "unit_cost") == [(12, 240, 2)]
    assert "pack_size" in result.rejects[3]


def test_a_purchase_unit_is_sized_and_ordered_whole(load):
    content = "item,UOM,purchase unit,pack size\nA,ea,dozen,\nB,g,kg,\nC,ea,case,6\nD,ea,tray,30\n"
    assert load(content, "items").rows("purchase_factor", "pack_size") == [
        (12, 12),
        (1000, 1000),
        (6, 6),
        (30, 30),
    ]


@pytest.mark.parametrize(
    "content",
    [
        "item,on hand,committed\nA,280,200\n",
        "item,on hand,available\nA,280,80\n",
        "item,available,reserved\nA,80,200\n",
        "item,on hand,allocated,damaged,quarantine\nA,280,100,60,40\n",
        "item,on hand,committed,on order,available\nA,280,200,500,580\n",
        "Material,Unrestricted,Blocked,Quality Inspection\nA,80,100,100\n",
        "item,status,qty\nA,OK,80\nA,QC Hold,100\nA,Reserved,50\nA,In transit,50\n",
        "item,location,qty\nA,WH/Stock,80\nA,WH/Quarantine,9\nA,Virtual Locations/Loss,-7\n",
        "Codice articolo;Giacenza;Impegnato\nA;280;200\n",
    ],
)
def test_only_stock_that_is_free_to_sell_counts(load, content):
    assert sum(load(content, "stock").column("on_hand")) == 80


@pytest.mark.parametrize(
    ("header", "kept", "left_out"),
    [
        ("Type", "Sale", "Internal Transfer"),
        ("Movement type", "Sale", "Write-off"),
        ("Item type", "Physical Item", "Gift Card"),
        ("Order type", "Standard", "Dropship"),
        ("Drop Ship", "0", "1"),
        ("Is Internal Customer", "No", "Yes"),
        ("Вид операции", "Продажа", "Перемещение товаров"),
    ],
)
def test_what_did_not_leave_the_shelf_for_a_customer_is_no_sale(load, header, kept, left_out):
    result = load(f"date,item,qty,{header}\n{SALE},1,{kept}\n{SALE},9,{left_out}\n")
    assert result.column("quantity") == [1]
    assert not result.reading.warnings


def test_a_file_of_purchases_is_not_taken_for_sales(load):
    content = f"date,item,qty,type\n{SALE},9,Purchase\n"
    with pytest.raises(InputError, match="load them as orders"):
        load(content)
    assert load(content, columns={"sales.type": "none"}).column("quantity") == [9]


@pytest.mark.parametrize("header", ["Cancelled", "Qty cancelled"])
def test_a_number_cancelled_is_taken_off_its_line(load, header):
    content = f"item,qty,{header}\nA,10,4\nB,10,10\nC,10,0\nD,10,1\n"
    assert load(content, "orders").column("quantity") == [6, 10, 9]


@pytest.mark.parametrize(
    "content",
    [
        "item,status\nA,Active\nB,Phase out\n",
        "item,Type\nA,Inventory\nB,Non-inventory\n",
        "item,active,Maintain Stock\nA,yes,1\nB,yes,0\n",
        "item,status,Gift Card\nA,active,FALSE\nB,active,TRUE\n",
    ],
)
def test_any_column_can_say_that_an_item_is_not_to_be_bought(load, content):
    assert [active is False for active in load(content, "items").column("active")] == [False, True]


@pytest.mark.parametrize(
    ("kind", "content", "outcome"),
    [
        ("sales", f"date,item,qty,status\n{SALE},1,Zorbed\n", "count like any other"),
        ("orders", "item,qty,status\nA,1,Zorbed\n", "count like any other"),
        ("stock", "item,qty,status\nA,1,Zorbed\n", "count as free to sell"),
        ("items", "item,status\nA,Zorbed\n", "count as active"),
    ],
)
def test_an_unknown_status_is_named_with_what_was_done(load, kind, content, outcome):
    (warning,) = load(content, kind).reading.warnings
    assert '"Zorbed"' in warning and outcome in warning


@pytest.mark.parametrize(
    ("header", "cells", "warns"),
    [
        ("Soft allocation", ("0", "5"), True),
        ("Soft allocation", ("0", "0"), False),
        ("Flag", ("", "Damaged"), True),
        ("Counted by the", ("each", "case"), True),
        ("Tax status", ("taxable", "none"), False),
        ("Shelf", ("A1", "B2"), False),
    ],
)
def test_an_unused_column_that_may_change_the_count_is_named(load, header, cells, warns):
    rows = "".join(f"{item},9,{cell}\n" for item, cell in zip("AB", cells, strict=True))
    warnings = load(f"item,on hand,{header}\n{rows}", "stock").reading.warnings
    assert [f'"{header}"' in warning for warning in warnings] == [True] * warns


def test_part_receipts_leave_the_rest_open_once(load):
    result = load(
        "po,item,qty,qty received,received on,status\n"
        "1,A,200,60,2024-01-05,Open\n1,A,200,40,2024-01-09,Open\n2,B,50,20,2024-01-09,Closed\n",
        "orders",
    )
    assert result.rows("item", "quantity", "received_on") == [
        ("A", 60, "2024-01-05"),
        ("A", 40, "2024-01-09"),
        ("A", 100, None),
        ("B", 20, "2024-01-09"),
    ]


def test_a_supplier_whose_name_means_total_is_kept(load):
    content = "supplier,lead time,min order value\nAcme,7,100\nBolt,3,50.5\n{}\n"
    assert load(content.format("Suma,5,250"), "suppliers").column("supplier")[-1] == "Suma"
    assert load(content.format("Total,,150.5"), "suppliers").column("supplier")[-1] == "Bolt"


def test_an_unused_column_is_watched_beyond_the_first_rows(load):
    def read(last):
        return load("date,item,qty,Via\n" + f"{SALE},1,Till\n" * 100 + f"{SALE},9,{last}\n")

    assert sum(read("Stock transfer").column("quantity")) == 100
    assert '"Via"' in read("Wastage").reading.warnings[0]


@pytest.mark.parametrize(
    ("kind", "header", "row", "cell"),
    [
        ("components", "item,component,quantity", "K,A,{}", "n/a"),
        ("overrides", "item,start,end,quantity", "A,2024-01-15,2024-01-16,{}", "#DIV/0!"),
        ("promotions", "start,end,item", "2024-01-15,2024-01-16,{}", "#N/A"),
    ],
)
def test_an_unknown_value_does_not_pass_for_an_empty_cell(load, kind, header, row, cell):
    result = load("\n".join([header, row.format(2), row.format(cell), row.format("")]), kind)
    assert list(result.rejects) == [3]


def test_locations_that_differ_in_a_full_stop_are_named(load):
    (warning,) = load("item,qty,store\nA,1,North\nB,1,north.\n", "stock").reading.warnings
    assert '"North" and "north."' in warning
