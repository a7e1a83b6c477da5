"""The manual says what the code does."""

import re
import runpy
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_the_reference_is_up_to_date():
    page = runpy.run_path(str(ROOT / "docs/make_reference.py"))["page"]
    assert (ROOT / "docs/reference.md").read_text() == page(), "run python docs/make_reference.py"


def test_the_readme_s_library_example_runs():
    names = {}
    exec(re.search(r"```python\n(.*?)```", PAGES[0].read_text(), re.DOTALL)[1], names)
    assert names["estimate"].status.value == "good"
    np.testing.assert_allclose(names["estimate"].tilt, [0.0, np.sin(0.1), np.cos(0.1)], atol=1e-3)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []
