"""The examples of each released manual still run, and print what they printed."""

import re
from pathlib import Path

import pytest

from docs.site.examples import refreshed

SECTIONS = {
    f"{page.stem}: {section.splitlines()[0]}": f"## {section}"
    for page in sorted(Path(__file__).parent.glob("manual_*.md"))
    for section in re.split(r"(?m)^## ", page.read_text("utf-8"))[1:]
}
# The changelog says why their figures differ: they use the hierarchical composite or the rehearsal.
CHANGED = ("An example", "From my table to a report")


def figures(section):
    printed = "".join(re.findall(r"(?s)```text\n(.*?)```", section))
    return set(re.findall(r"\d+\.\d+", printed))


@pytest.mark.parametrize("title", SECTIONS)
def test_a_released_example_gives_the_figures_that_it_gave(title):
    then, now = SECTIONS[title], refreshed(SECTIONS[title])
    assert now.count("```text") == then.count("```text") > 0
    assert title.endswith(CHANGED) or figures(then) <= figures(now)
