"""The hosted workflow, which nothing here runs."""

import re

from tests.support.manual import ROOT


def test_windows_and_macos_run_the_tests_of_signing_and_workers():
    steps = (ROOT / ".github/workflows/ci.yml").read_text(encoding="utf-8").split("      - ")
    named = re.findall(r"tests/\S+", "".join(step for step in steps if "if: runner.os != 'Linux'" in step))
    assert {"tests/store/test_signatures.py", "tests/flows/test_workers.py"} <= set(named)
    assert [name for name in named if not (ROOT / name).exists()] == []
