"""Headers in other languages, columns told by their cells, and the exports of shops and tills."""

import pytest

from restock.errors import InputError
from restock.ingest import guess_kinds, preview
from restock.settings import ReadOptions


@pytest.mark.parametrize(
    ("header", "day", "encoding"),
    [
        ("Data;Código do produto;Qtde;Loja", "5 de outubro de 2024", "cp1252"),
        ("Data documento;Codice articolo;Q.tà;Negozio", "5 ott 2024", "cp1252"),
        ("Factuurdatum;Artikelnummer;Aantal;Winkel", "5 okt. 2024", "utf-8"),
        ("Data sprzedaży;Kod towaru;Ilość;Magazyn", "5 października 2024 r.", "cp1250"),
        ("TARİH;Ürün Kodu;Satış Miktarı;Mağaza", "5 Ekim 2024", "cp1254"),
        ("Дата;Артикул;Кол-во;Склад", "5 октября 2024 г.", "cp1251"),
        ("Tanggal;Kode Barang;Jumlah;Gudang", "5 Oktober 2024", "utf-8"),
        ("销售日期;商品编码;数量;门店", "2024年10月5日", "gbk"),
        ("売上日;商品コード;数量;店舗", "2024年10月5日", "cp932"),
    ],
)
def test_sales_are_read_in_each_language_and_its_code_page(load, header, day, encoding):
    result = load(f"{header}\n{day};A;2;N\n".encode(encoding))
    assert result.rows("date", "item", "quantity", "location") == [("2024-10-05", "A", 2, "N")]


def test_an_empty_column_gives_way_to_a_filled_one(load):
    assert load("date,SKU,Product,qty\n2024-01-15,,Soup,1\n").column("item") == ["Soup"]


def test_a_price_that_grows_with_the_quantity_is_a_line_total(load):
    def prices(*cells):
        rows = "".join(f"2024-01-15,A,{n},{cell}\n" for n, cell in enumerate(cells, 1))
        return load("date,item,qty,price\n" + rows).column("price")

    assert prices(4, 8, 12) == [4, 4, 4]
    assert prices(4, 4, 3.5) == [4, 4, 3.5]


def test_variants_are_items_unless_the_code_is_already_a_variants(load):
    rows = "2024-01-15,Tee,S,1\n2024-01-15,Tee,L,1\n"
    assert load("date,Product,Size,qty\n" + rows).column("item") == ["Tee - S", "Tee - L"]
    assert load("date,SKU,Size,qty\n" + rows).column("item") == ["Tee", "Tee"]


def test_a_refusal_lists_every_column_and_proposes_options_that_work(load):
    others = [f"c{n}" for n in range(30)]
    rows = "".join(f"2024-01-1{n},{n % 3 + 1},AB{n % 2}{',' * 30}\n" for n in range(8))
    content = f"Zed,Yod,Wum,{','.join(others)}\n{rows}"
    with pytest.raises(InputError) as refusal:
        load(content)
    assert '"c29"' in refusal.value.cause
    assert '"date=Zed" --column "item=Wum" --column "quantity=Yod"' in refusal.value.remedy
    with pytest.raises(InputError, match="could be the date") as refusal:
        load("item,qty,note\nA,1,x\n")
    assert "--column" not in refusal.value.remedy


def test_rows_that_a_spreadsheet_put_in_quotes_are_unwrapped(load):
    result = load('"date,item,""qty"""\n"2024-01-15,""A, big"",2"\n2024-01-16,B,3\n')
    assert result.rows("item", "quantity") == [("A, big", 2), ("B", 3)]


def test_dates_that_a_spreadsheet_took_as_year_first_are_refused(load):
    rows = "".join(f"A,1,{day}\n" for day in ("2001-04-13", "2002-03-13", "1/16/13", "2/21/13"))
    with pytest.raises(InputError, match="mixes real dates"):
        load("item,qty,order date\n" + rows, "orders")


def test_shopify_products_give_each_variant_its_products_fields(load):
    content = (
        "Handle,Title,Vendor,Option1 Value,Variant SKU,Variant Inventory Tracker,"
        "Variant Inventory Qty,Variant Price,Status\n"
        "tee,Tee,Acme,S,T-S,shopify,4,9,active\ntee,,,L,,shopify,5,9,\ntee,,,,,,,,\n"
        "fit,Fitting,Us,Default Title,,,0,20,active\n"
    )
    assert load(content, "items").rows("item", "supplier", "active") == [
        ("T-S", "Acme", True),
        ("Tee - L", "Acme", True),
        ("Fitting", "Us", False),
    ]
    assert load(content, "stock").rows("on_hand", "active") == [(4, True), (5, True), (0, False)]


def test_shopify_inventory_with_a_column_for_each_location(load):
    content = "Handle,Title,Option1 Value,SKU,HS Code,COO,Shop,Barn\ntee,Tee,S,T,,,4,not stocked\n"
    assert load(content, "stock").rows("item", "location", "on_hand") == [("T", "Shop", 4)]


def test_square_library_names_items_as_its_sales_do(load):
    content = (
        "Token,Item Name,Variation Name,SKU,Current Quantity Shop\n"
        "1,Mug,Regular,,4\n2,Tee,Large,,5\n"
    )
    assert load(content, "stock").rows("item", "on_hand") == [("Mug", 4), ("Tee - Large", 5)]


def test_without_a_code_toast_sells_by_name_and_etsy_by_listing(load):
    toast = "Order Date,Item Id,SKU,Menu Item,Gross Price,Qty\n2024-01-15,5E+17,,Soup,8,2\n"
    assert load(toast).rows("item", "price") == [("Soup", 4)]
    etsy = "Sale Date,Item Name,Quantity,Listing ID,Variations,SKU\n"
    row = '2024-01-15,Fox,1,7,"Size:Large,Personalization:Ann",\n'
    assert load(etsy + row).column("item") == ["7 - Size:Large"]


@pytest.mark.parametrize(
    ("name", "header", "kind"),
    [
        ("a.csv", "date,item,qty", "sales"),
        ("a.csv", "item,qty", "stock"),
        ("Bestand 2024.csv", "date,item,qty", "stock"),
        ("a.csv", "po,supplier,item,qty,order date,due", "orders"),
        ("a.csv", "sku,cost,supplier", "items"),
        ("a.csv", "item,start,end,discount", "promotions"),
        ("a.csv", "this,that", None),
    ],
)
def test_the_kind_of_a_file_is_told_from_its_header_and_name(write, name, header, kind):
    assert guess_kinds(write(header + "\n", name)) == [(kind, None)]


def test_a_preview_keeps_what_it_found_before_a_refusal(write):
    path = write("Thing,qty\nA,1\n")
    refused = preview("stock", path, ReadOptions())
    assert refused.error and (refused.columns, refused.cells) == ({"on_hand": "qty"}, [["A", "1"]])
    assert preview("stock", path, ReadOptions({"item": "Thing"})).rows.rows() == [("A", 1)]
