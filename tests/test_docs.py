"""The manual's examples print what it shows, and its links lead somewhere."""

import re

import pytest

from docs.site.examples import PAGES, refreshed

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


@each_page
def test_the_examples_print_what_is_shown(page):
    """If not: python -m docs.site.examples"""
    text = page.read_text("utf-8")
    assert text.splitlines() == refreshed(text).splitlines()


@each_page
def test_links_lead_to_files(page):
    """The site's tests follow the links to headings."""
    for target in re.findall(r"\]\(([^)#]+)", page.read_text("utf-8")):
        assert (page.parent / target).exists(), target


def test_stale_or_missing_output_would_be_seen():
    example = "```python\nprint(1 + 1)\n```\n"
    current = f"{example}\n```text\n2\n```\n"
    assert refreshed(example) == refreshed(current.replace("2", "3")) == current


def test_a_failing_command_would_be_seen():
    with pytest.raises(RuntimeError, match=r"absent\.csv"):
        refreshed("```sh\nsaekit estimate absent.csv\n```\n")
