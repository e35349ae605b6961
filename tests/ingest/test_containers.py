import gzip
import io
import json
import zipfile
from datetime import date, datetime
from decimal import Decimal

import polars as pl
import pytest
import xlsxwriter

from restock.errors import InputError
from restock.ingest import expand, limits
from restock.ingest.sources import frames

CSV = "date,item,quantity\n2024-01-05,007,3\n2024-01-06,B,1.5\n"
CLEAN = [("2024-01-05", "007", 3), ("2024-01-06", "B", 1.5)]
GRID = [["date", "item", "quantity"], [date(2024, 1, 5), "007", 3], [date(2024, 1, 6), "B", 1.5]]


def clean(result):
    return result.rows("date", "item", "quantity")


def zipped(**members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


def workbook(**sheets):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"default_date_format": "dd/mm/yy"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in rows.items() if isinstance(rows, dict) else enumerate(rows):
                sheet.write_row(number, 0, row)
    return content.getvalue()


def parquet(frame):
    content = io.BytesIO()
    frame.write_parquet(content)
    return content.getvalue()


def test_a_file_is_known_by_its_content_and_not_its_ending(load):
    lines = "\n".join(json.dumps(dict(zip(GRID[0], row, strict=True))) for row in CLEAN)
    table = parquet(pl.DataFrame(GRID[1:], GRID[0], orient="row", strict=False))
    for content in (CSV.encode(), lines.encode(), workbook(a=GRID), table):
        assert clean(load(content)) == CLEAN
        assert clean(load(gzip.compress(content))) == CLEAN
        assert clean(load(zipped(**{"sales.csv": content}))) == CLEAN


def test_xls_is_read(load):
    xlwt = pytest.importorskip("xlwt")
    book, content = xlwt.Workbook(), io.BytesIO()
    sheet, as_date = book.add_sheet("a"), xlwt.easyxf(num_format_str="DD/MM/YY")
    for row, cells in enumerate(GRID):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell, *[as_date] * isinstance(cell, date))
    book.save(content)
    assert clean(load(content.getvalue())) == CLEAN


def test_ods_is_read(load):
    def cell(value):
        if isinstance(value, str):
            inside = f'office:value-type="string"><text:p>{value}</text:p>'
        elif isinstance(value, date):
            inside = f'office:value-type="date" office:date-value="{value}">'
        else:
            inside = f'office:value-type="float" office:value="{value}">'
        return f"<table:table-cell {inside}</table:table-cell>"

    rows = "".join(f"<table:table-row>{''.join(map(cell, r))}</table:table-row>" for r in GRID)
    sheet = f'<table:table table:name="a">{rows}</table:table>'
    parts = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest:manifest/>",
        "content.xml": f"<office:body>{sheet}</office:body>",
    }
    assert clean(load(zipped(**parts))) == CLEAN


def test_an_archive_yields_each_data_file_and_skips_the_litter(load):
    result = load(zipped(**{"a.csv": CSV, "b/c.csv": CSV, "__MACOSX/._a.csv": "x", "a.pdf": "x"}))
    assert clean(result) == CLEAN * 2
    assert result.reading.name.endswith("input.csv/a.csv")


@pytest.mark.parametrize("pack", [gzip.compress, lambda text: zipped(**{"a.csv": text})])
def test_an_archive_that_expands_without_reason_is_refused(load, monkeypatch, pack):
    monkeypatch.setattr(limits, "EXPANSION_ALLOWANCE", 1000)
    with pytest.raises(InputError, match="expands to over"):
        load(pack(CSV.encode() + b"\n" * 2_000_000))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"\xef\xbb\xbf\r\n", "empty"),
        (b"date,item,quantity\n", "no rows"),
        (b"%PDF-1.7", "PDF"),
        (b"<html><table>", "web page"),
        (gzip.compress(CSV.encode())[:-12], "damaged"),
        (workbook(a=GRID)[:-200], "damaged"),
        (b"PAR1 and no more", "damaged"),
        (zipped(**{"a.png": "x"}), "no data files"),
        (b"a," * 30_000, "columns"),
        (workbook(a={0: GRID[0], 1_000_000: [None] * 16_000 + [1]}), "stray cells"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_table_is_refused_with_its_cause(load, content, cause):
    with pytest.raises(InputError, match=cause):
        load(content)


def test_one_empty_day_among_others_is_no_error(take, write):
    assert clean(take(write("date,item,quantity\n", "a.csv"), write(CSV, "b.csv"))) == CLEAN


def test_orders_may_be_a_header_alone_or_parquet_without_rows(load):
    empty = pl.DataFrame(schema={"item": pl.String, "quantity": pl.Int8, "due": pl.Date})
    for content in ("item,quantity,due", parquet(empty)):
        result = load(content, "orders")
        assert (result.reading.rows, list(result.reading.columns)) == (
            0,
            ["item", "quantity", "expected_on"],
        )


def test_the_sheet_that_fits_is_found(load):
    book = workbook(
        Cover=[["Report"]], Data=[["Sales"], [], *GRID], Stock=[["sku", "qty"], ["A", 4]]
    )
    assert clean(load(book)) == CLEAN
    assert load(book).column("line") == [4, 5]
    assert load(book, "stock").rows("item", "on_hand") == [("A", 4)]


def test_two_sheets_that_fit_need_a_choice(load):
    book = workbook(North=GRID, South=GRID[:2])
    with pytest.raises(InputError, match=r'(?s)"North", "South".*--sheet'):
        load(book)
    assert clean(load(book, sheet=("south",))) == CLEAN[:1]
    with pytest.raises(InputError, match='no sheet "West"'):
        load(book, sheet=("West",))


def test_a_number_cell_is_never_taken_for_thousands_but_a_text_cell_may_be(load):
    numbers = workbook(a=[["sku", "stock", "backorders"], ["A", 1.234, "2,5"]])
    assert load(numbers, "stock").rows("on_hand", "backorders") == [(1.234, 2.5)]
    with pytest.raises(InputError, match="--decimal"):
        load(workbook(a=[["sku", "stock"], ["A", "1.234"]]), "stock")


def test_number_cells_do_not_settle_the_mark_of_text_cells_beside_them(load):
    content = workbook(Stock=[["item", "stock"], ["A", 1.125], ["B", "1,250"], ["C", 2.5]])
    with pytest.raises(InputError, match='"1,250"'):
        load(content, "stock")
    assert load(content, "stock", decimal=",").column("on_hand") == [1.125, 1.25, 2.5]


def test_json_keys_may_come_late_and_a_broken_line_is_rejected(load):
    lines = ['{"date":"2024-01-05","sku":12345678901234567890,"qty":1.234}', '{"date":"2024']
    result = load("\n".join([*lines, '{"qty":2,"date":"2024-01-06","sku":"B","store":"N"}']))
    assert result.rows("item", "quantity", "location") == [
        ("12345678901234567890", 1.234, None),
        ("B", 2, "N"),
    ]
    assert result.rejects == {2: "not a JSON object"}


@pytest.mark.parametrize("large", [False, True])
@pytest.mark.parametrize(
    "columns",
    [
        (pl.Series([20240105]), pl.Series([7.0]), pl.Series([Decimal("0.10")])),
        (pl.Series(["5 Jan 2024"]), pl.Series([" 7"], dtype=pl.Categorical), pl.Series(["0,1"])),
        (pl.Series([45296.0]), pl.Series([b"7"]), pl.Series([0.1], dtype=pl.Float32)),
        (
            pl.Series([datetime(2024, 1, 5, 23, 30)]).dt.replace_time_zone("America/Denver"),
            pl.Series(["7"], dtype=pl.Enum(["7"])),
            pl.Series([0.1]),
        ),
    ],
)
def test_parquet_columns_may_have_any_sensible_type(load, monkeypatch, columns, large):
    monkeypatch.setattr(frames, "_LARGE_ROWS", 0 if large else 10)
    frame = pl.DataFrame(dict(zip(GRID[0], columns, strict=True)) | {"tags": [[1]]})
    assert clean(load(parquet(frame))) == [("2024-01-05", "7", 0.1)]


def test_pandas_frames_are_read_with_their_index_and_mixed_columns(take):
    pd = pytest.importorskip("pandas")
    days = pd.to_datetime(["2024-01-05", "2024-01-06"])
    frame = pd.DataFrame({"date": days, "item": [7, "B"], "quantity": [3, 1.5]})
    expected = [("2024-01-05", "7", 3), ("2024-01-06", "B", 1.5)]
    assert clean(take(frame.set_index("date"))) == expected
    pivot = frame.astype({"item": str}).pivot(index="item", columns="date", values="quantity")
    assert [row for row in clean(take(pivot)) if row[2]] == expected


def test_in_a_frame_nan_is_unknown_and_infinity_is_rejected(take):
    quantities = [1.0, float("nan"), float("inf")]
    result = take(pl.DataFrame({"date": date(2024, 1, 5), "item": "A", "quantity": quantities}))
    assert (result.column("quantity"), list(result.rejects)) == ([1, None], [3])


def test_folders_and_patterns_give_each_data_file_once(write, tmp_path):
    wanted = [write(CSV, "in/a [1].csv"), write(CSV, "in/old/b.CSV")]
    for litter in ("README.txt", ".a.csv", "~$a.xlsx", "a.pdf"):
        write("x", f"in/{litter}")
    assert expand([tmp_path / "in", wanted[0], f"{tmp_path}/in/a*.csv"]) == wanted
    for missing in ("nothing.csv", "*.xlsx"):
        with pytest.raises(InputError, match=r"no such file|no file matches"):
            expand([tmp_path / missing])


def test_a_frame_whose_items_are_all_null_is_refused(take):
    frame = pl.DataFrame({"date": ["2024-01-05"] * 2, "item": [None] * 2, "quantity": [1, 2]})
    with pytest.raises(InputError, match='"item" is empty'):
        take(frame)
