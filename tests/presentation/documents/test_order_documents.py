import email
import email.policy
import io
import re
import shutil
import subprocess
import zipfile
from datetime import date

import polars as pl
import pytest

from restock.presentation import documents
from restock.settings.documents import Documents

pytestmark = pytest.mark.usefixtures("system_packages")
OWN = Documents(company="Corner Stores", email="buy@corner.example", currency="EUR")
LINE = {
    **{"order_code": "PO-00007", "source_id": None, "ordered_on": date(2024, 3, 4)},
    **{"supplier": "Müller & Söhne", "supplier_address": "Hafenstraße 5\n20457 Hamburg"},
    **{"supplier_email": "Jo <jo@mueller.example>", "location": "York"},
    **{"location_address": "1 High St", "item": "00123", "description": "=1+1 tea {nb}"},
    **{"supplier_item": "MS-77", "purchase_unit": "case", "purchase_factor": 12.0},
    **{"stock_unit": None, "pack_size": 12.0, "unit_cost": 0.125, "quantity": 84.0},
    **{"cancelled": 12.0, "expected_on": date(2024, 3, 11), "recommended": 4321.0},
}
LOOSE = {"item": "JAM", "quantity": 19.0, "unit_cost": 1.005, "supplier_item": None}


def render(*changes, fonts=None):
    (order,) = documents.of_orders(pl.DataFrame([LINE | one for one in changes]), OWN)
    return documents.render(order, fonts or documents.FontShelf())


def printed(pdf, form="-layout"):
    if not shutil.which("pdftotext"):
        pytest.skip("poppler-utils is not installed")
    done = subprocess.run(["pdftotext", form, "-", "-"], input=pdf, capture_output=True)
    return " ".join(done.stdout.decode().split())


def test_the_pdf_has_what_a_supplier_needs_in_their_units_and_no_advice():
    text = printed(render({}, LOOSE)[0]["PO-00007.pdf"])
    for part in ("PO-00007", "2024-03-04", "2024-03-11", "Hafenstraße 5", "1 High St"):
        assert part in text
    assert "MS-77 00123 =1+1 tea {nb} 6 case (12 units) 1.50 9.00" in text
    assert "7 units 1.005 7.04 Total (EUR) 16.04" in text
    assert "4321" not in text.replace(",", "")


def test_the_workbook_says_the_same_and_holds_no_formula():
    content = render({}, LOOSE | {"unit_cost": None})[0]["PO-00007.xlsx"]
    rows = pl.read_excel(content, has_header=False).rows()
    assert rows[-3] == ("MS-77", "00123", "=1+1 tea {nb}", "6", "case (12 units)", "1.5", "9")
    assert rows[-1][-2:] == ("Total of the priced lines (EUR)", "9")
    assert b"<f>" not in zipfile.ZipFile(io.BytesIO(content)).read("xl/worksheets/sheet1.xml")


def test_the_draft_carries_both_files_and_a_cell_adds_no_header():
    files, _ = render({"supplier_email": "jo@mueller.example\nSubject: other"})
    mail = email.message_from_bytes(files.pop("PO-00007.eml"), policy=email.policy.default)
    assert mail["To"] == "jo@mueller.example"
    assert mail.get_all("Subject") == ["Purchase order PO-00007 from Corner Stores"]
    assert {part.get_filename(): part.get_content() for part in mail.iter_attachments()} == files


def test_a_transfer_is_a_picking_list_without_prices_on_as_many_pages_as_it_takes():
    lines = [{"source_id": 1, "order_code": "TR-00001", "item": f"I{n}"} for n in range(45)]
    files, _ = render(*lines)
    assert list(files) == ["TR-00001.pdf", "TR-00001.xlsx"]
    text = printed(files["TR-00001.pdf"])
    assert text.count("Quantity Unit Picked") == 2 and "I44" in text
    assert "1.50" not in text and "Total" not in text


@pytest.mark.parametrize("name", ["Чай Ελιές Łódź", "龙井绿茶"])
def test_other_scripts_are_drawn_in_a_font_that_has_them(name):
    if documents.FontShelf().covering(set(name))[1]:
        pytest.skip("no font for this script is installed")
    files, undrawn = render({"description": name})
    assert not undrawn and name in printed(files["PO-00007.pdf"])


def test_hebrew_after_a_latin_brand_reads_from_right_to_left():
    files, undrawn = render({"description": "Osem חומוס 250 גרם"})
    if undrawn:
        pytest.skip("no font for this script is installed")
    words = re.findall(r'xMin="([\d.]+)"[^>]*>([^<]+)<', printed(files["PO-00007.pdf"], "-bbox"))
    first, size, last = (
        next(float(x) for x, w in words if part in w) for part in ("ח", "250", "ג")
    )
    assert first > size > last


def test_letters_without_a_font_are_reported():
    files, undrawn = render({"description": "Thé 茶"}, fonts=documents.FontShelf(folders=[]))
    assert undrawn == "茶" and "Thé ?" in printed(files["PO-00007.pdf"])
