import pytest

from restock.errors import InputError

NAMES = ["Café crème", "Müsli groß", "Piñata", "Côte d'Ivoire"]


def table(names):
    return "date,item,quantity\n" + "".join(f"2024-01-05,{name},1\n" for name in names)


@pytest.mark.parametrize(
    "encoding",
    [
        "utf-8",
        "utf-8-sig",
        "utf-16",
        "utf-16-le",
        "utf-16-be",
        "utf-32",
        "cp1252",
        "mac_roman",
        "cp850",
    ],
)
def test_western_encodings_are_told_apart(load, encoding):
    assert load(table(NAMES).encode(encoding)).column("item") == NAMES


@pytest.mark.parametrize("encoding", ["cp1252", "mac_roman"])
@pytest.mark.parametrize(
    "name", ["Café", "Crème", "Süd", "Käse", "Jamón", "CAFÉ", "Größe", "Éclair"]
)
def test_one_accent_is_enough_to_tell_windows_from_mac(load, encoding, name):
    assert load(table([name]).encode(encoding)).column("item") == [name]


def test_central_european_text_is_recognised(load):
    names = ["Łódź", "Masło świeże", "Jabłko"]
    assert load(table(names).encode("cp1250")).column("item") == names


@pytest.mark.parametrize(
    ("encoding", "name"), [("gbk", "绿茶饮料"), ("cp1253", "Γάλα"), ("shift_jis", "表示ソフト")]
)
def test_an_encoding_that_cannot_be_told_is_asked_for(load, encoding, name):
    content = table([name]).encode(encoding)
    with pytest.raises(InputError, match="--encoding"):
        load(content)
    assert load(content, encoding=encoding).column("item") == [name]


def test_a_stray_windows_byte_does_not_spoil_utf8(load):
    content = table(["Süd"]).encode() + b"2024-01-05,Caf\xe9,1\n"
    content += b"2024-01-05,Cr\xe8me br\xc3\xbbl\xc3\xa9e,1\n"
    assert load(content).column("item") == ["Süd", "Café", "Crème brûlée"]


def test_an_unknown_encoding_is_refused(load):
    with pytest.raises(InputError, match="not a known encoding"):
        load(table(NAMES), encoding="klingon")


def test_the_separator_is_not_confused_by_commas_in_titles_and_decimals(load):
    result = load("Sales, north, all, 2024\nDatum;Artikel;Menge\n15.01.2024;A, red, big;1,5\n")
    assert result.rows("date", "item", "quantity") == [("2024-01-15", "A, red, big", 1.5)]


def test_lines_are_counted_across_breaks_inside_quotes(load):
    result = load('date,item,quantity\n2024-01-05,"a\nb",1\n\n2024-01-05,C,x\n2024-01-05,D,2\n')
    assert result.rows("line", "item") == [(2, "a b"), (6, "D")]
    assert list(result.rejects) == [5]


@pytest.mark.parametrize(
    "names", [['12" pipe', "B", '5" pipe'], ['"open', "B", "C"], ['"open', "B", 'pipe 5"']]
)
def test_a_stray_quote_swallows_no_rows(load, names):
    assert load(table(names)).column("item") == names


def test_a_row_whose_cells_slipped_is_rejected_and_not_misread(load):
    rows = ["2024-01-05,A,1,2.5,"] * 20 + ["2024-01-05,B,1,200,2.5,", "2024-01-05,C,2.5,"]
    result = load("\n".join(["date,item,quantity,price,note", *rows, ""]))
    assert set(result.column("item")) == {"A"}
    assert [reason[:10] for reason in result.rejects.values()] == ["more cells", "fewer cell"]


def test_separators_at_the_end_of_rows_do_no_harm(load):
    assert load("item,stock\nA,1,\nB,2,\n", "stock").column("on_hand") == [1, 2]
    assert load("item,stock\nA,1\nB,2,\nC,3\n", "stock").column("on_hand") == [1, 2, 3]


def test_a_file_cut_off_in_a_row_does_not_load_that_row(load):
    result = load(
        "date,item,quantity,price\n2024-01-05,A,120,2\n2024-01-05,A,120,2\n2024-01-05,B,1"
    )
    assert result.column("item") == ["A", "A"]
    assert "ends in the middle" in result.rejects[4]
