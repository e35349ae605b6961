"""Each table of layouts/KIND.toml is a `file`, and what it `gives` or why it is `refused`.

"" stands for an unknown value. A file draws no warning unless the table says what it `warns` of.
"""

import re
import tomllib
from pathlib import Path

import pytest

from restock.errors import InputError

CASES = [
    pytest.param(path.stem, case, id=f"{path.stem}-{name}")
    for path in sorted(Path(__file__).with_name("layouts").glob("*.toml"))
    for name, case in tomllib.loads(path.read_text("utf-8")).items()
]


@pytest.mark.parametrize(("kind", "case"), CASES)
def test_a_layout_is_read_as_it_is_meant(load, kind, case):
    if "refused" in case:
        with pytest.raises(InputError, match=re.escape(case["refused"])):
            load(case["file"], kind)
        return
    result = load(case["file"], kind, columns=case.get("columns", {}))
    for field, expected in case["gives"].items():
        values = result.column(field) if field in result.frame else [None] * result.frame.height
        assert ["" if value is None else value for value in values] == pytest.approx(expected), (
            field
        )
    assert [why for why in result.rejects.values() if not why.startswith("left out")] == []
    warnings = result.reading.warnings
    assert any(case["warns"] in one for one in warnings) if "warns" in case else warnings == []
