import re

import pytest

from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda it: f"{it.parent.name}/{it.name}")
def test_links_lead_somewhere_and_generated_tables_are_filled(page):
    text = page.read_text("utf-8")
    assert [it for it in re.findall(r"]\(([^):#]+)[#)]", text) if not (page.parent / it).exists()] == []
    assert "-->\n<!-- end -->" not in text


def test_the_contents_list_every_page():
    listed = re.findall(r"]\((\S+\.md)\)", (ROOT / "docs" / "README.md").read_text("utf-8"))
    assert sorted([*listed, "README.md"]) == sorted(page.name for page in PAGES[1:])
