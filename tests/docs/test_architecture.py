import re

import pytest

from tests.support.manual import ROOT

PAGE = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("package", ["", "intake", "assess", "report"])
def test_the_page_lists_the_parts_of_the_tree(package):
    table = PAGE.split(f"| In `{package}/`" if package else "| Place")[1].split("\n\n")[0]
    names = [name for row in table.splitlines()[2:] for name in re.findall(r"`(.*?)`", row.split("|")[1])]
    listed = {name.removeprefix("src/viability/").rstrip("/") for name in names} - {"flows"}
    found = {path.name for path in (ROOT / "src/viability" / package).iterdir() if not path.name.startswith("__")}
    assert listed == found - {"py.typed"}
