"""The one table of methods: those that work from a table of direct estimates.

The command, the rehearsal, the Workbench, its report and its colours all take theirs from here.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from copy import deepcopy
from dataclasses import dataclass
from functools import partial
from inspect import signature
from typing import Any

from .core.checks import one_of
from .core.errors import InputError
from .models.default import estimate
from .models.fay_herriot import fay_herriot
from .models.hierarchical.composite import hierarchical_composite
from .policy.policy_estimate import policy_estimate
from .spatial.ring_composite import ring_composite
from .two_way.classic import alternative_composite, classic_composite
from .two_way.composite import composite

COVARIATES = ("auxiliary", "covariates")  # either parameter gets them
BUILT_IN = " (built in)"  # follows a name that a user's function has taken


@dataclass(frozen=True)
class Method:
    """Its estimator's parameters say which settings it takes: see `method_named`."""

    estimator: Callable[..., Any]
    title: str  # as its results give it
    colour: str = ""
    marker: str = ""
    is_users: bool = False

    def parameter_for(self, setting: str) -> str | None:
        if self.is_users and setting != "auxiliary":  # it may mean something else by the word
            return None
        try:
            known = [*signature(self.estimator).parameters][1:]
        except ValueError:  # a built-in with no signature
            return None
        alike = COVARIATES if setting == "auxiliary" else (setting,)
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


def with_users(
    methods: Mapping[str, Callable[..., Any]], table: Mapping[str, Method]
) -> dict[str, Method]:
    """A user's functions, and after them a table's methods, renamed if a name is taken."""
    own = {str(name): Method(f, str(name), is_users=True) for name, f in methods.items()}
    return own | {name + BUILT_IN * (name in own): method for name, method in table.items()}


def method_named(name: str, table: Mapping[str, Method] = METHODS, **settings: Any) -> partial[Any]:
    """A method, with those of the settings that it takes and that are not None.

    They are `geography`, `rings`, `auxiliary`, `loss`, `variances` and `kind`.
    """
    one_of(name, "method", table)
    method = table[name]
    if method.is_users:
        given, parameter = settings.get("auxiliary"), method.parameter_for("auxiliary")
        slot = signature(method.estimator).parameters[parameter] if parameter else None
        # A default that is not None is the user's own choice of covariates.
        fills = slot and (
            slot.default is slot.empty or (slot.default is None and given is not None)
        )
        if slot is None or not fills:
            return partial(method.estimator)
        return partial(method.estimator, **{slot.name: deepcopy(given)})  # it might change them
    if method.estimator is composite and settings.get("auxiliary") is not None:
        # Its form for auxiliaries is the ring composite with one ring, which needs no map.
        return partial(ring_composite, geography=None, rings=1, auxiliary=settings["auxiliary"])
    if method.takes("loss") and settings.get("loss") is None:
        raise InputError(f"The {name} method needs a threshold and a penalty.")
    needs_map = method.takes("geography") and settings.get("rings") != 1
    if needs_map and settings.get("geography") is None:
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


def methods_allowed(geography: object = None, loss: object = None) -> list[str]:
    """Those that can do without whichever of these is missing."""
    lacking = [name for name, given in (("geography", geography), ("loss", loss)) if given is None]
    return [name for name, method in METHODS.items() if not any(map(method.takes, lacking))]
