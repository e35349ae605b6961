import pytest

from restock.errors import InputError


def test_items_may_stand_across_and_dates_down(load):
    got = load("Date,Tea,Jam,Rye,Total\n2024-01-01,1,2,,3\n2024-01-02,4,0,6,10\nTotal,5,2,6,13\n")
    assert got.rows("date", "item", "quantity") == [
        ("2024-01-01", "Tea", 1),
        ("2024-01-01", "Jam", 2),
        ("2024-01-01", "Rye", None),
        ("2024-01-02", "Tea", 4),
        ("2024-01-02", "Jam", 0),
        ("2024-01-02", "Rye", 6),
    ]
    assert 'input.csv: Each column was taken as an item: "Tea", "Jam", "Rye".' in got.said


@pytest.mark.parametrize(
    "content",
    [
        "Date,Thing,Many\n2024-01-01,101,2\n2024-01-02,102,3\n",
        "Date,Thing,Many,Till\n2024-01-01,101,2,1\n2024-01-01,102,3,1\n",
        "Date,Thing,Many,Till\n2024-01-01,tea,2,1\n2024-01-02,jam,3,1\n",
        "Date,Revenue,Cost,Profit\n2024-01-01,9,2,7\n2024-01-02,8,3,5\n",
    ],
)
def test_other_tables_with_unknown_headers_are_still_refused(load, content):
    with pytest.raises(InputError, match="found no column for item"):
        load(content)


def test_months_take_their_year_from_a_column(load):
    got = load("Item,Year,Jan,Feb,March,Total\nA,2023,1,2,3,6\nA,2024,4,0,,4\n", blanks="zero")
    assert got.reading.period == "month"
    months = [f"{year}-0{month}-01" for year in (2023, 2024) for month in (1, 2, 3)]
    assert got.rows("date", "quantity") == list(zip(months, [1, 2, 3, 4, 0, 0], strict=True))


def test_a_long_file_still_rejects_an_empty_quantity(load):
    got = load("date,item,quantity\n2024-01-01,A,1\n2024-01-02,A,\n")
    assert got.rejects == {3: 'no quantity: "quantity" is empty'}
