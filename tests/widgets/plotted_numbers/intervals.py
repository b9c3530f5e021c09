"""The explorer of intervals."""

import numpy as np
from numpy.testing import assert_allclose

from ..looking import artist, plotted, run_code


def strokes(explorer, gid):
    """Each stroke's survey, and its two ends."""
    x, y = plotted(explorer, gid)
    return np.column_stack([y[::3], x[::3], x[1::3]])


def intervals(explorer):
    truth, shown = explorer.values["distance"], explorer.values["surveys"]
    code = run_code(explorer)
    assert code["country"].truth[0] == truth
    assert (code["direct"].variance == 1).all()
    for kind, (low, high) in code["intervals"].items():
        rows = np.array([(i + 1, low[i, 0], high[i, 0]) for i in range(shown)])
        held = np.array([start <= truth <= end for _, start, end in rows])
        assert_allclose(strokes(explorer, f"{kind} held"), rows[held])
        assert_allclose(strokes(explorer, f"{kind} missed"), rows[~held])
        assert_allclose(strokes(explorer, f"{kind} latest"), rows[-1:])
        assert_allclose(plotted(explorer, f"{kind} crosses")[1], rows[~held, 0])
        assert_allclose(plotted(explorer, f"{kind} truth")[0], truth)

        misses, width = shown - held.sum(), f"{np.mean(rows[:, 2] - rows[:, 1]):.1f}"
        assert artist(explorer.figure, f"{kind} count").get_text() == f"{misses} of {shown}"
        assert artist(explorer.figure, f"{kind} width").get_text() == width
        before = {"direct": "truth", "average": "average kind", "each": "each-area kind"}[kind]
        assert f"{before} in {misses}" in explorer.summary
        assert width in explorer.summary
