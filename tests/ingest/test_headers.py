import pytest

from restock.errors import InputError
from restock.ingest.columns.headers import match
from restock.settings.kinds import KINDS


@pytest.mark.parametrize(
    "header",
    [
        " INVOICE_DATE ;stockCode;Qty. (pcs);Store #;Customer No.;Unit Price (€)",
        "Date de vente;Référence article;Qté vendue;Magasin;N° client;Prix unitaire HT",
        "Belegdatum;Art.-Nr.;Menge;Filiale;Kundennummer;Einzelpreis",
        "Fecha;Código de producto;Cantidad;Almacén;Cliente;Precio unitario",
    ],
)
def test_usual_names_are_known_in_four_languages(load, header):
    fields = "date", "item", "quantity", "location", "customer", "price"
    result = load(f"{header}\n2024-01-05;A;1;N;C;2\n")
    assert result.rows(*fields) == [("2024-01-05", "A", 1, "N", "C", 2)]
    assert [result.reading.columns[field] for field in fields] == [
        h.strip() for h in header.split(";")
    ]


@pytest.mark.parametrize("kind", KINDS)
def test_every_field_is_found_by_its_own_name(kind):
    fields = KINDS[kind].fields
    assert match(kind, fields, {}) == {field: index for index, field in enumerate(fields)}


@pytest.mark.parametrize("name", ["Product", "Item Name", "Désignation", "Artikel"])
def test_a_code_wins_over_a_name(load, name):
    result = load(f"Date,{name},Customer Name,Customer ID,SKU,Qty\n2024-01-05,Mug,Ann,7,M1,1\n")
    assert result.rows("item", "description", "customer") == [("M1", "Mug", "7")]


def test_a_missing_column_names_the_option_and_the_columns_there_are(load):
    content = "Report\ndate,Thing,qty\n2024-01-05,A,1\n"
    with pytest.raises(InputError, match=r'(?s)"Thing".*--column item=HEADER'):
        load(content)
    assert load(content, columns={"item": "thing"}).column("item") == ["A"]


@pytest.mark.parametrize(
    ("columns", "cause"),
    [({"quantity": "Qtty"}, 'no column "Qtty"'), ({"itme": "item"}, "Did you mean item")],
)
def test_a_mistyped_column_option_is_not_passed_over(load, columns, cause):
    with pytest.raises(InputError, match=cause):
        load("date,item,qty\n2024-01-05,A,1\n", columns=columns)


def test_a_column_option_binds_other_inputs_only_when_it_names_them(load):
    assert load("sku,stock\nA,1\n", "stock", columns={"item": "Thing"}).column("item") == ["A"]
    with pytest.raises(InputError, match='no column "Thing"'):
        load("sku,stock\nA,1\n", "stock", columns={"stock.item": "Thing"})


def test_a_column_can_be_turned_down(load):
    result = load("sku,store,stock\nA,N,1\n", "stock", columns={"location": "none"})
    assert list(result.reading.columns) == ["item", "on_hand"]


@pytest.mark.parametrize("cells", ["Sales\n2024-01-05,A,19.99", "Sales (€)\n2024-01-05,A,20"])
def test_takings_are_not_taken_for_units(load, cells):
    with pytest.raises(InputError, match="--column"):
        load(f"date,item,{cells}\n")


def test_two_different_columns_of_one_name_are_refused(load):
    with pytest.raises(InputError, match='2 columns are called "qty"'):
        load("date,item,qty,qty\n2024-01-05,A,1,2\n")


@pytest.mark.parametrize(
    ("content", "items"),
    [
        ("Référence,Produit\nM1,Mug\nP1,Pot\nM1,Mug", ["M1", "P1", "M1"]),
        ("Reference,Product\nINV1,Mug\nINV1,Pot\nINV2,Mug", ["Mug", "Pot", "Mug"]),
        ("EAN,Item\n4001,M1", ["M1"]),
        ("EAN,Item\n4001,Blue mug", ["4001"]),
    ],
)
def test_the_cells_tell_the_code_where_the_headers_do_not(load, content, items):
    assert load(content, "items").column("item") == items


@pytest.mark.parametrize(
    ("header", "numbers"), [("Item #,Product", [1, 2, 1, 1]), ("Item,Material", [10, 20, 10, 10])]
)
def test_the_number_of_a_line_is_not_its_item(load, header, numbers):
    items = ["M1", "P1", "P1", "C1"]
    rows = "".join(f"2024-01-05,{n},{item},1\n" for n, item in zip(numbers, items, strict=True))
    assert load(f"Date,{header},Qty\n{rows}").column("item") == items


def test_items_numbered_from_one_keep_their_numbers(load):
    rows = "2024-01-05,1,Mug,1\n2024-01-05,2,Pot,1\n" * 2
    assert load(f"Date,Item #,Product,Qty\n{rows}").column("item") == ["1", "2", "1", "2"]


def test_an_invoices_reference_is_not_its_item(load):
    rows = [f"2024-01-05,{ref},{name},1\n" for ref in ("R1", "R2") for name in ("Mug", "Pot")]
    result = load("Date,Reference,Description,Qty\n" + "".join(rows))
    assert set(result.column("item")) == {"Mug", "Pot"}
    assert "--column item" in result.reading.warnings[0]


def test_a_flag_is_not_the_count_in_stock(load):
    assert load("SKU,In Stock,Quantity\nA,1,25\nB,0,0\n", "stock").column("on_hand") == [25, 0]


def test_of_quantities_that_differ_in_brackets_only_pieces_go_without_asking(load):
    content = "date,item,Qty (cases),Qty ({})\n2024-01-05,A,2,24\n"
    assert load(content.format("units")).column("quantity") == [24]
    with pytest.raises(InputError, match="cannot tell whether"):
        load(content.format("kg"))


def test_an_unusual_header_is_guessed_with_a_warning_if_no_other_could_be_meant(load):
    result = load("Doc Entry Date,Prod Cd,Qty Net Sold,Qty Returned\n2024-01-05,A,3,1\n")
    assert result.rows("date", "item", "quantity") == [("2024-01-05", "A", 3)]
    assert '"Qty Net Sold" is not a usual header' in result.said
    with pytest.raises(InputError, match="--column quantity"):
        load("date,item,Qty A,Qty B\n2024-01-05,A,3,1\n")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("2024-01-05,A,1\n2024-01-06,A,2\n", "no header"),
        ("date  item  qty\n2024-01-05  A  1\n", "single cell"),
    ],
)
def test_a_file_that_no_column_option_would_cure_says_why(load, content, cause):
    with pytest.raises(InputError, match=cause):
        load(content)


def test_a_record_that_names_a_depot_is_not_taken_for_the_header(load):
    with pytest.raises(InputError, match="--column location"):
        load("Place,Supplied by,Lead time\nNorth,DC,2d\nSouth,DC,3d\n", "locations")
