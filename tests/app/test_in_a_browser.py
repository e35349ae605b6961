"""The app in headless Chromium. A test also fails on an error, an alert or a foreign request."""

import re
from datetime import date, datetime, timedelta

import polars as pl
import pytest

from restock.app import uploads

expect = pytest.importorskip("playwright.sync_api").expect
pytestmark = pytest.mark.slow

LEAF = "#orders?view=orders&supplier=Leaf"
ORDERED = "SELECT item, quantity FROM purchase_orders ORDER BY item"


@pytest.fixture
def visit(browser):
    faults, pages = [], []
    expect.set_options(timeout=60_000)

    def visit(served, fragment="", locale="en-GB"):
        page, home = browser.new_page(locale=locale), str(served.client.base_url)
        page.set_default_timeout(60_000)
        # A refusal that the page words for the buyer is also logged by the browser.
        page.on("console", lambda said: "status of 4" in said.text or faults.append(said.text))
        page.on("pageerror", faults.append)
        page.on("dialog", lambda alert: (faults.append(alert.message), alert.dismiss()))
        page.on("request", lambda sent: sent.url.startswith(home) or faults.append(sent.url))
        page.goto(f"{served.address}{fragment}")
        pages.append(page)
        return page

    yield visit
    found = list(faults)
    for page in pages:
        page.close()
    assert found == []


def press(page, name):
    page.get_by_role("button", name=name).click()


def quantity(page, item):
    return page.get_by_label(f"Order of {item} for")


def drop(page, files):
    chosen = [{"name": name, "mimeType": "text/plain", "buffer": data} for name, data in files]
    page.set_input_files("#files", chosen)


def euros(amount):
    return f"€{amount:,.2f}"


def test_from_an_empty_folder_to_an_approved_and_downloaded_order(
    visit, empty, planned_shop, expect_accessible
):
    page = visit(empty)
    expect(page.get_by_role("button", name="Try the demo")).to_be_visible()
    expect_accessible(page)
    stock = b"item,on_hand,Shelf\nTEA,999,3\nJAM,999,20\nOIL,999,200\nNUT,999,30\n"
    exports = [(name, (planned_shop / name).read_bytes()) for name in ("sales.csv", "items.csv")]
    drop(page, [*exports, ("count.csv", stock)])
    sales, count = (page.locator(".upload", has_text=name) for name in ("sales.csv", "count.csv"))
    expect(sales.get_by_label("Holds")).to_have_value("sales")
    expect(sales.locator(".reading td").first).to_have_text("8 Apr 2024")
    expect(count.locator(".reading td").nth(1)).to_have_text("999")
    count.locator(".reading").get_by_label("On hand").select_option("Shelf")
    expect(count.locator(".reading td").nth(1)).to_have_text("3")
    page.get_by_label("How long does a delivery take?").fill("10")
    page.get_by_label("How often do you order?").fill("2w")
    page.get_by_label("what do customers do?").select_option("backorder")
    page.get_by_label("Currency").fill("EUR")
    expect_accessible(page)
    press(page, "Load and plan")
    expect(page.locator(".progress")).to_be_visible()
    page.get_by_role("link", name="Check and approve").click()
    page.locator(".order-list").get_by_text("Leaf").click()
    quantity(page, "TEA").fill("120")
    page.click("#approve")
    press(page, "Approve 1 order")
    saved = {}
    for kind in ("PDF", "Excel"):
        with page.expect_download() as download:
            press(page, f"{kind} of PO-00001")
        saved[download.value.suggested_filename] = download.value.path().read_bytes()
    expect_accessible(page)
    assert saved["PO-00001.pdf"].startswith(b"%PDF")
    lines = pl.read_excel(saved["PO-00001.xlsx"], has_header=False).rows()
    assert any("TEA" in line and "120" in map(str, line) for line in lines)
    assert empty.rows(ORDERED) == [("JAM", empty.advice("JAM")), ("TEA", 120)]

    (empty.folder / "restock.duckdb").unlink()
    empty.nightly_run()
    assert empty.advice("TEA", "[on_hand, lead_time_days, review_days]") == [3, 10, 14]
    assert empty.config().settings.unmet == "backorder"


def test_the_grid_works_from_the_keyboard_and_survives_a_reload(visit, app, expect_accessible):
    page, tea, jam = visit(app, LEAF), app.advice("TEA"), app.advice("JAM")
    first = page.locator("#grid tbody tr").first
    expect(first).to_contain_text("TEA")
    expect(first.locator(".service")).to_have_text(f"{app.advice('TEA', 'service_level'):.1%}")
    quantity(page, "TEA").press("+")
    expect(page.locator("#order-total")).to_have_text(euros(2 * (tea + 12) + 1.5 * jam))
    page.keyboard.press("Escape")
    expect(quantity(page, "TEA")).to_have_value(f"{tea:g}")
    for key in ("ArrowDown", "1", "0", "Shift+Enter", "3", "0"):
        page.keyboard.press(key)
    expect(page.locator("#order-total")).to_have_text("€75.00")
    expect(page.locator(".gap")).to_have_text("€25.00 short of the minimum of €100.00")
    expect(first).to_contain_text("Not whole packs of 12")
    lower = app.call("service", item="TEA", location="main", source="", quantity=30)
    expect(first.locator(".service")).to_have_text(f"{lower:.1%}")
    for key in ("Enter", "9", "9", "x"):
        page.keyboard.press(key)
    expect(page.get_by_role("alert")).to_contain_text("“99x” is not a number")
    expect_accessible(page)
    page.reload()
    expect(quantity(page, "TEA")).to_have_value("30")
    expect(quantity(page, "JAM")).to_have_value("10")
    page.fill("#find", "olive")
    quantity(page, "OIL").fill("10")
    expect(page.locator(".gap")).to_have_text("Meets the minimum of €100.00")
    page.keyboard.press("Control+Enter")
    expect(page.locator("#approval .facts")).to_contain_text("€115.00")


def test_a_line_to_review_comes_first_and_is_left_out_until_it_is_accepted(
    visit, app, expect_accessible
):
    page = visit(app)
    expect(page.locator(".exceptions .card").first).to_contain_text(re.compile("To review.*CAVIAR"))
    expect_accessible(page)
    page.locator(".summary").get_by_text("Bulk").click()
    expect(page.locator("#order-lines")).to_have_text("2 lines · 1 to review")
    press(page, "Accept CAVIAR")
    press(page, "Approve all")
    press(page, "Approve 2 orders")
    expect(page.locator("#approval")).to_contain_text("PO-00002")
    advised = "SELECT item, order_quantity FROM recommendations WHERE order_quantity > 0 ORDER BY 1"
    assert app.rows(ORDERED) == app.rows(advised)


def test_numbers_dates_and_money_follow_the_locale(visit, app):
    page = visit(app, LEAF, "de-DE")
    expect(page.locator("h1")).to_contain_text("Montag, 1. Juli")
    quantity(page, "TEA").fill("1.200")
    quantity(page, "JAM").fill("2,5")
    expect(page.locator("#order-total")).to_have_text("2.403,75 €")
    quantity(page, "TEA").fill("1.2")
    expect(page.get_by_role("alert")).to_contain_text("Write it like 120 or 2,5")
    (app.folder / "items.csv").write_text(
        "item,min_order,pack_size,last_sale_on\nNUT,120.5,0.5,\nTEA,,,2024-07-10\n"
    )
    app.nightly_run()
    for item, words in {"NUT": "Order 120,5", "TEA": "is 10. Juli 2024."}.items():
        page.goto(f"{app.address}#items?item={item}&at=main")
        expect(page.locator("#item-reason")).to_contain_text(words)


def test_an_old_plan_is_pointed_out(visit, app):
    page = visit(app, "#deliveries")
    expect(page.locator("#deliveries")).to_be_visible()
    expect(page.locator("#stale")).to_have_count(0)
    page.clock.set_fixed_time(datetime.now() + timedelta(2))
    page.get_by_role("link", name="Today").click()
    expect(page.locator("#stale")).to_contain_text("add your latest sales and stock")


def test_a_nightly_run_during_an_edit_loses_nothing_and_is_announced(visit, app):
    page, advised = visit(app, LEAF), app.advice("TEA")
    quantity(page, "TEA").fill("12")
    expect(page.locator("#grid .edited")).to_have_count(1)
    (app.folder / "stock.csv").write_text("item,on_hand\nTEA,70\nJAM,20\nOIL,200\nNUT,30\n")
    app.nightly_run()
    expect(page.locator("#notices")).to_contain_text("A new plan has arrived")
    expect(page.locator("#grid .edited")).to_contain_text(f"Advice was {advised:g} when you typed")
    expect(page.locator("#carried")).to_contain_text("1 quantity that you typed")
    page.keyboard.press("0")
    page.click("#approve")
    expect(page.locator("#approval .facts")).to_be_visible()
    app.nightly_run()
    press(page, "Approve 1 order")
    expect(page.get_by_role("alert")).to_contain_text("has changed since you looked")
    assert app.rows(ORDERED) == []
    press(page, "Approve 1 order")
    expect(page.locator("#approval")).to_contain_text("PO-00001")
    assert app.rows(ORDERED) == [("JAM", app.advice("JAM")), ("TEA", 120)]


def test_a_second_tab_sees_the_edits_and_cannot_approve_again(visit, app):
    first, second = visit(app, LEAF), visit(app, LEAF)
    quantity(second, "JAM").fill("40")
    quantity(first, "TEA").fill("120")
    for page in (first, second):
        expect(page.locator("#notices")).to_contain_text("changed in another window")
        expect(quantity(page, "TEA")).to_have_value("120")
        expect(quantity(page, "JAM")).to_have_value("40")
        page.click("#approve")
        expect(page.locator("#approval .facts")).to_contain_text("€300.00")
    press(first, "Approve 1 order")
    expect(first.locator("#approval")).to_contain_text("PO-00001")
    press(second, "Approve 1 order")
    expect(second.get_by_role("alert")).to_contain_text("Nothing was approved")
    expect(second.locator("#notices")).to_contain_text("Approved elsewhere just now: PO-00001")
    assert app.rows(ORDERED) == [("JAM", 40), ("TEA", 120)]


def test_a_delivery_is_received_in_part_and_the_rest_cancelled(visit, app, expect_accessible):
    app.call("approve", supplier="Leaf", token=app.call("approval", supplier="Leaf")["token"])
    page = visit(app, "#deliveries")
    press(page, "Receive PO-00001")
    page.get_by_label("Arrived: TEA").fill("12")
    expect_accessible(page)
    press(page, "Record the delivery")
    expect(page.locator("#deliveries")).to_contain_text("Partly received")
    press(page, "Cancel PO-00001")
    press(page, "Cancel these quantities")
    expect(page.locator("#booking")).to_have_count(0)
    assert app.rows("SELECT received, cancelled FROM purchase_orders ORDER BY item") == [
        (app.advice("JAM"), 0),
        (12, app.advice("TEA") - 12),
    ]


def enter(page, form, fields):
    page.locator("#tools").get_by_role("button", name=form, exact=True).click()
    for label, text in fields.items():
        page.locator("#tools").get_by_label(label).fill(text)
    page.keyboard.press("Enter")


def open_item(visit, app, item):
    return visit(app, f"#items?item={item}&at=main")


def test_a_what_if_changes_nothing(visit, app, expect_accessible):
    page, before = open_item(visit, app, "NUT"), (app.folder / "restock.duckdb").read_bytes()
    enter(page, "What if", {"Service level": "99.9", "Delivery takes": "14"})
    now, tried = (page.locator("#tried [role=region] tbody tr").nth(row) for row in (0, 1))
    expect(now.locator("td").nth(1)).to_have_text(f"{app.advice('NUT'):g}")
    expect(tried.locator("td").nth(4)).to_contain_text("99.9%")
    assert int(tried.locator("td").nth(2).inner_text()) > app.advice("NUT", "order_up_to") + 35
    assert (app.folder / "restock.duckdb").read_bytes() == before
    expect_accessible(page)


def test_a_promotion_is_charted_outlives_a_file_and_can_be_undone(visit, app, expect_accessible):
    page, usual = open_item(visit, app, "NUT"), app.advice("NUT", "demand_mean")
    span = {"First day": "2024-07-01", "Last day": "2024-07-14"}
    enter(page, "Promotion", span | {"Sales rise by": "150"})
    expect(page.locator("#parts .readout")).to_contain_text("promotions +")
    expect(page.locator(".entries")).to_contain_text("sales up 150%")
    assert app.advice("NUT", "demand_mean") == pytest.approx(2.5 * usual, rel=0.1)
    press(page, "Close")
    page.get_by_role("link", name="Files").click()
    drop(page, [("promotions.csv", b"item,start,end,uplift\nTEA,2024-07-02,2024-07-09,50%\n")])
    press(page, "Load and plan")
    expect(page.locator("#today")).to_contain_text("Changed since the last plan")
    assert app.advice("NUT", "demand_mean") == pytest.approx(2.5 * usual, rel=0.1)
    page.get_by_role("link", name="Files").click()
    expect(page.get_by_label("Loads")).to_contain_text("Entered here")
    expect_accessible(page)
    press(page, re.compile("Undo load .*, Entered here"))
    press(page, "Really undo?")
    expect(page.get_by_label("Loads")).to_contain_text("Undone")
    expect(page.locator("#notices")).to_contain_text("Undid load")
    assert app.advice("NUT", "demand_mean") == pytest.approx(usual, rel=0.1)


def test_an_override_is_checked_used_and_later_judged(visit, app, expect_accessible):
    page = open_item(visit, app, "NUT")
    enter(page, "Override", {"First day": "2024-07-01", "Last day": "2024-06-02"})
    expect(page.get_by_role("alert")).to_contain_text("The last day is before the first")
    page.get_by_label("Last day").fill("2024-07-02")
    page.get_by_label("Total demand").fill("300")
    press(page, "Save")
    expect(page.locator("#tools")).to_contain_text("The plan is up to date")
    assert app.advice("NUT", "demand_mean") == pytest.approx(300 + 12 * 5, abs=12)
    with (app.folder / "sales.csv").open("a") as sales:
        sales.write("2024-07-01,NUT,140\n2024-07-02,NUT,150\n")
    app.nightly_run()
    expect(page.locator("#item .facts")).to_contain_text("Overrides beat the forecast1 of 1")
    press(page, "Close")
    page.get_by_role("link", name="Insight").click()
    expect(page.locator("#overrides")).to_contain_text("1 of 1 came nearer")
    expect(page.locator("#curve canvas")).to_be_visible()
    expect_accessible(page)


def test_a_successor_takes_over_until_it_is_removed(visit, app):
    page = open_item(visit, app, "TEA")
    both = app.advice("TEA", "demand_mean") + app.advice("JAM", "demand_mean")
    enter(page, "Successor", {"Code of the item": "JAMM"})
    expect(page.get_by_role("alert")).to_contain_text('has the item "JAMM"')
    page.get_by_label("Code of the item").fill("jam")
    press(page, "Save")
    expect(page.locator(".entries")).to_contain_text("Replaced by JAM")
    assert app.advice("JAM", "demand_mean") == pytest.approx(both, rel=0.1)
    assert app.advice("TEA") == 0
    press(page, "Remove: Replaced by JAM")
    expect(page.locator("#tools")).to_contain_text("Removed.")
    assert app.advice("TEA") > 0


def test_an_end_date_stops_the_order_and_outlives_a_new_items_file(visit, app):
    page = open_item(visit, app, "NUT")
    enter(page, "End date", {"Last day of sale": str(date(2024, 7, 3))})
    expect(page.locator(".entries")).to_contain_text("Last sold on 3 Jul 2024")
    (app.folder / "items.csv").write_text("item,unit_cost,last_sale_on\nNUT,6,\n")
    app.nightly_run()
    assert app.advice("NUT", "[order_quantity, unit_cost]") == [0, 6]


def test_settings_are_checked_and_saved_with_the_files_comments(visit, app, expect_accessible):
    page, before = visit(app, "#settings"), (app.folder / "restock.toml").read_text()
    page.get_by_label("How long does a delivery take?").fill("soon")
    press(page, "Save")
    expect(page.get_by_role("alert")).to_contain_text("Delivery time")
    expect_accessible(page)
    page.get_by_label("How long does a delivery take?").fill("9")
    press(page, "Save")
    expect(page.locator("#notices")).to_contain_text("Saved.")
    assert (app.folder / "restock.toml").read_text() == before.replace('"7d"', '"9d"')
    assert app.advice("TEA", "lead_time_days") == 9


def test_bad_uploads_are_refused_by_cause_and_names_stay_text(
    visit, app, hostile, monkeypatch, expect_accessible
):
    monkeypatch.setattr(uploads, "LARGEST_BYTES", 500)
    page = visit(app, "#files")
    files = {
        "big.csv": b"x" * 501,
        "empty.csv": b"",
        "photo.png": b"picture",
        "torn.xlsx": b"PK\x03\x04torn",
        f"{hostile}.csv": f"item,on_hand,{hostile}\n{hostile},4,1\n".encode(),
    }
    drop(page, files.items())
    causes = ["big.csv is larger than", "empty.csv is empty", "not a kind of file", "torn.xlsx"]
    expect(page.get_by_role("alert")).to_contain_text(causes)
    expect(page.locator(".upload h3")).to_have_text(f"{hostile}.csv")
    expect(page.locator(".reading td").first).to_have_text(hostile)
    assert page.locator("img").count() == 0
    page.get_by_role("link", name="Items").click()
    page.fill("#search", "onerror")
    expect(page.locator("#lines .code")).to_have_text([hostile])
    expect_accessible(page)
    page.click("#lines .code")
    page.get_by_role("link", name="Change its order").click()
    expect(page.locator("#grid .code")).to_have_text([hostile])
    assert page.locator("img").count() == 0
