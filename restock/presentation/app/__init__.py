"""What the app shows beyond the report: its page, the order sheet, and a buyer's wording."""

from importlib.resources import files

from restock.presentation.report.page import page

_FILES = (
    *("app.css", "server.js", "forms.js", "questions.js", "uploads.js", "files.js"),
    *("order_row.js", "approval.js", "orders.js", "deliveries.js", "item_tools.js", "app.js"),
)


def render() -> str:
    """The app's one page. It holds no data, and asks its server for all that it shows."""
    assets = files(__package__) / "assets"
    return page("restock", [assets / name for name in _FILES], is_served=True)
