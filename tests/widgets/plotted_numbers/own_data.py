"""The Workbench."""

import numpy as np
from numpy.testing import assert_allclose

from ..looking import artist, plotted, run_code


def workbench(explorer):
    code, view = run_code(explorer), explorer.values["view"]
    result = code["result"]
    assert_allclose(explorer.result.estimate, result.estimate)
    if view == "rehearsal":
        assert explorer.summary == code["rehearsal"].verdict
        for name, gain in code["rehearsal"].to_frame()["gain"].items():
            assert_allclose(plotted(explorer, f"{name} gain")[0], gain)
    elif view == "map":
        assert_allclose(artist(explorer.figure, "estimate").get_array(), result.estimate)
    else:
        assert_allclose(np.sort(plotted(explorer, "estimate")[1]), np.sort(result.estimate))
