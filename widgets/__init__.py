"""Explorers and plots. ``%load_ext saekit.widgets`` adds the ``%saekit`` magic."""

from typing import Any

from .explorer import Explorer
from .explorers.allocation import Allocation
from .explorers.auxiliary import Auxiliary
from .explorers.composite_rules import CompositeRules
from .explorers.direct_and_synthetic import DirectAndSynthetic
from .explorers.intervals import Intervals
from .explorers.mini_simulation import MiniSimulation
from .explorers.model_builder import ModelBuilder
from .explorers.mse_curve import MseCurve
from .explorers.one_town import OneTown
from .explorers.policy import Policy
from .explorers.policy_study import PolicyStudy
from .explorers.rates import Rates
from .explorers.reported_error import ReportedError
from .explorers.rings import Rings
from .explorers.small_samples import SmallSamples
from .explorers.spatial_study import SpatialStudy
from .explorers.squared_bias import SquaredBias
from .explorers.unit_level import UnitLevel
from .explorers.weights import Weights
from .explorers.workbench import Workbench
from .magic import run_magic
from .model_checks import plot_checks
from .pairwise import plot_pairwise
from .plain import explore
from .plots import plot_estimates, plot_study
from .predict import Predict
from .presenter import Presenter
from .still_maps import plot_map
from .tournament_plot import plot_tournament

EXPLORERS: dict[str, type[Explorer[Any]]] = {
    explorer.__name__: explorer
    for explorer in (
        OneTown,
        SmallSamples,
        MseCurve,
        Weights,
        MiniSimulation,
        SquaredBias,
        Rings,
        SpatialStudy,
        Auxiliary,
        ReportedError,
        Intervals,
        Rates,
        DirectAndSynthetic,
        CompositeRules,
        UnitLevel,
        ModelBuilder,
        Allocation,
        Policy,
        PolicyStudy,
        Workbench,
    )
}

__all__ = [
    "EXPLORERS",
    "Allocation",
    "Auxiliary",
    "CompositeRules",
    "DirectAndSynthetic",
    "Explorer",
    "Intervals",
    "MiniSimulation",
    "ModelBuilder",
    "MseCurve",
    "OneTown",
    "Policy",
    "PolicyStudy",
    "Predict",
    "Presenter",
    "Rates",
    "ReportedError",
    "Rings",
    "SmallSamples",
    "SpatialStudy",
    "SquaredBias",
    "UnitLevel",
    "Weights",
    "Workbench",
    "explore",
    "plot_checks",
    "plot_estimates",
    "plot_map",
    "plot_pairwise",
    "plot_study",
    "plot_tournament",
]


def load_ipython_extension(shell: Any) -> None:
    def saekit(line: str) -> Explorer[Any] | None:
        """`%saekit` lists the explorers, and `%saekit NAME` shows one."""
        return run_magic(EXPLORERS, line)

    shell.register_magic_function(saekit, "line")
