"""The page in headless Chromium. Every test also fails on an error, an alert or a request."""

import csv
from urllib.parse import urlencode

import pytest

pytestmark = pytest.mark.slow

expect = pytest.importorskip("playwright.sync_api").expect


@pytest.fixture
def visit(browser):
    faults, context = [], browser.new_context(offline=True, locale="en-GB")
    expect.set_options(timeout=20_000)

    def visit(folder, fragment="", width=1300):
        page, address = context.new_page(), (folder / "report.html").as_uri()
        page.set_viewport_size({"width": width, "height": 800})
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", faults.append)
        page.on("dialog", lambda alert: (faults.append(alert.message), alert.dismiss()))
        page.on("request", lambda sent: sent.url.startswith(address) or faults.append(sent.url))
        page.goto(address + fragment)
        return page

    yield visit
    context.close()
    assert faults == []


def expect_codes(page, codes):
    expect(page.locator("#lines .code")).to_have_text(codes)


def test_the_first_screen_has_the_days_totals(visit, shop, rows):
    page, (run,) = visit(shop), rows(shop, "FROM runs")
    expect(page.locator(".summary .figure")).to_have_text(f"{run['order_value']:,.2f}")
    expect(page.locator("#matches")).to_contain_text(f"worth {run['order_value']:,.2f}")
    for shown in (".summary .figure", ".exceptions .figure"):
        expect(page.locator(shown).first).to_be_in_viewport()


def test_the_page_and_an_item_are_accessible(visit, chain, expect_accessible):
    page = visit(chain)
    expect_accessible(page)
    page.click("#lines .code")
    expect(page.locator("#demand canvas")).to_be_visible()
    expect_accessible(page)


def test_search_filters_and_sorting(visit, shop, rows):
    page = visit(shop)
    page.fill("#search", "GREEN")
    expect_codes(page, ["TEA"])
    page.fill("#search", "creme")  # not ordered today, and spelt with an accent
    expect_codes(page, ["JAM"])
    page.click("#today a:text-is('Bulk')")
    page.click("#by-order_quantity")
    query = "FROM recommendations WHERE supplier = 'Bulk' AND order_quantity > 0 ORDER BY "
    expect_codes(page, [row["item"] for row in rows(shop, query + "order_quantity DESC")])
    page.get_by_label("See all: Tied up in excess").click()
    expect_codes(page, ["OIL"])


def test_an_item_opens_is_read_and_closes_by_keyboard(visit, shop, rows):
    page, (tea,) = visit(shop), rows(shop, "FROM recommendations WHERE item = 'TEA'")
    link = page.locator("#lines a", has_text="TEA")
    for _ in range(2):
        link.press("Enter")
        expect(page.locator("#item-reason")).to_have_text(tea["reason"])
        expect(page.locator("#item canvas:visible")).to_have_count(3)
        page.locator("#stock [role=img]").press("ArrowRight")
        expect(page.locator("#stock .readout")).to_contain_text("1 Jul: about 3")
        page.keyboard.press("Escape")
        expect(link).to_be_focused()
        assert "item=" not in page.url


@pytest.mark.parametrize("business", ["shop", "chain"])
def test_every_line_can_be_shown(visit, request, business, content):
    folder = request.getfixturevalue(business)
    page = visit(folder)
    for (item, at), line in content(folder)["by_line"].items():
        page.evaluate(
            "to => { location.hash = to }", f"today?{urlencode({'item': item, 'at': at})}"
        )
        expect(page.locator("#item-reason")).to_have_text(line["reason"])
        expect(page.locator("#workings td").last).to_have_text(f"{line['order_quantity']:,g}")


def test_a_name_that_looks_like_markup_shows_as_text(visit, shop, hostile):
    page = visit(shop)
    expect(page.locator("#today")).to_contain_text(hostile)
    page.fill("#search", "onerror")
    expect_codes(page, [hostile])
    page.click("#lines .code")
    expect(page.locator("#item-title")).to_contain_text(hostile)
    assert page.locator("img").count() == 0


def test_the_download_holds_the_chosen_lines_and_no_formula(visit, shop, rows):
    page = visit(shop)
    page.select_option("#view", "all")
    page.select_option("#supplier", "Leaf & Co")
    with page.expect_download() as download:
        page.click("#download")
    with download.value.path().open(encoding="utf-8-sig", newline="") as file:
        saved = {row["item"]: row for row in csv.DictReader(file)}
    stored = rows(shop, "FROM recommendations WHERE supplier = 'Leaf & Co'")
    assert {item: (float(row["order_quantity"]), row["reason"]) for item, row in saved.items()} == {
        row["item"]: (row["order_quantity"], row["reason"]) for row in stored
    }
    assert saved["OIL"]["description"] == "'=1+1"


def test_nothing_overflows_a_phone(visit, chain):
    page = visit(chain, "#today?item=TEA&at=East", width=360)
    expect(page.locator("#item canvas:visible")).to_have_count(3)
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert page.locator("#item").evaluate("item => item.scrollWidth") <= 360


def test_monthly_sales_without_stock_show_levels_and_past_promises(visit, tmp_path, restock):
    for last in (8, 10, 12):
        rows = [f"2023-{m:02}-01,{item},{5 + m % 3}" for m in range(1, last + 1) for item in "AB"]
        (tmp_path / "sales.csv").write_text("\n".join(["date,item,quantity", *rows]))
        restock(tmp_path, "run", "sales.csv")
    restock(tmp_path, "report", "--no-backtest")
    page = visit(tmp_path)
    expect_codes(page, ["A", "B"])
    expect(page.locator("#record .readout")).to_have_text("2 nights whose windows have closed.")
    page.click("#lines .code")
    expect(page.locator("#sales .readout")).to_contain_text("72 sold in the last 12 months")
    expect(page.locator("#stock")).to_contain_text("A stock file")


def test_one_sale_gives_a_report_that_names_what_it_lacks(visit, tmp_path, restock):
    (tmp_path / "sales.csv").write_text("date,item,quantity\n2024-01-01,A,0.5\n")
    restock(tmp_path, "run", "sales.csv")
    restock(tmp_path, "report")
    page = visit(tmp_path)
    expect(page.locator("#proof")).to_contain_text("too few to backtest")
    for kind in ("stock", "orders", "items", "locations"):
        expect(page.locator("main")).to_contain_text(f"--{kind} FILE")
    assert "no quantity" in restock(tmp_path, "explain", "a").stdout


def test_without_a_backtest_it_names_the_command(visit, shop):
    expect(visit(shop).locator("#proof code")).to_have_text("restock backtest")
