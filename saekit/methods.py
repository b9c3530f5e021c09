"""The one table of methods: those that work from a table of direct estimates.

The command, the rehearsal, the Workbench, its report and its colours all take theirs from here.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from inspect import signature
from typing import Any

from .core.checks import one_of
from .core.errors import InputError
from .core.estimates import Estimates
from .models.default import estimate
from .models.fay_herriot import fay_herriot
from .models.hierarchical.composite import hierarchical_composite
from .policy.policy_estimate import policy_estimate
from .spatial.ring_composite import ring_composite
from .two_way.classic import alternative_composite, classic_composite
from .two_way.composite import composite


@dataclass(frozen=True)
class Method:
    """Its estimator's parameters say which settings it takes: see `method_named`."""

    estimator: Callable[..., Estimates]
    title: str  # as its results give it
    colour: str
    marker: str

    def parameter_for(self, setting: str) -> str | None:
        known = signature(self.estimator).parameters
        alike = ("auxiliary", "covariates") if setting == "auxiliary" else (setting,)
        return next((name for name in alike if name in known), None)

    def takes(self, setting: str) -> bool:
        return self.parameter_for(setting) is not None


METHODS = {
    "default": Method(estimate, "estimate", "#0b5c49", "D"),
    "hierarchical": Method(hierarchical_composite, "hierarchical composite", "#14452f", ">"),
    "composite": Method(composite, "composite", "#0063a6", "D"),
    "rings": Method(ring_composite, "ring composite", "#5b3f9e", "P"),
    "fay-herriot": Method(fay_herriot, "Fay–Herriot", "#c9442b", "X"),
    "classic": Method(classic_composite, "classic composite", "#007c89", "s"),
    "alternative": Method(alternative_composite, "alternative composite", "#b0306a", "^"),
    "policy": Method(policy_estimate, "policy-related estimate", "#b8460b", "d"),
}


def method_named(name: str, **settings: Any) -> partial[Any]:
    """A method, with those of the settings that it takes and that are not None.

    They are `geography`, `rings`, `auxiliary`, `loss`, `variances` and `kind`.
    """
    one_of(name, "method", METHODS)
    method = METHODS[name]
    if method.estimator is composite and settings.get("auxiliary") is not None:
        # Its form for auxiliaries is the ring composite with one ring, which needs no map.
        return partial(ring_composite, geography=None, rings=1, auxiliary=settings["auxiliary"])
    if method.takes("loss") and settings.get("loss") is None:
        raise InputError(f"The {name} method needs a threshold and a penalty.")
    if (
        method.takes("geography")
        and settings.get("geography") is None
        and settings.get("rings") != 1
    ):
        raise InputError(f"The {name} method needs a map. Give one with `neighbours`.")
    arguments = {
        parameter: value
        for setting, value in settings.items()
        if (parameter := method.parameter_for(setting))
        and (value is not None or setting == "geography")
    }
    return partial(method.estimator, **arguments)


def methods_that_take(setting: str) -> list[str]:
    return [name for name, method in METHODS.items() if method.takes(setting)]
