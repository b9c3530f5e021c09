"""What a wrong decision costs."""

from __future__ import annotations

from copy import copy
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ..core.arrays import Floats, Mask, freeze
from ..core.checks import (
    PerArea,
    finite,
    in_order,
    names_among,
    not_negative,
    one_of,
    per_area,
    refuse,
)
from ..core.display import Table
from ..core.errors import InputError
from ..core.names import Names

POWERS = {"absolute": 0, "linear": 1, "quadratic": 2}
MOST_LOPSIDED = 1e9


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class ExpectedLoss(Table):
    """E_A as `false_positive`, E_B as `false_negative`, and the one that applies as `total`.

    Each is 0 on the side of the threshold where that mistake is impossible. At the threshold itself
    both are given, to show how they balance; there, not acting is right.
    """

    false_positive: Floats
    false_negative: Floats
    total: Floats

    def _caption(self) -> str:
        return "Expected loss"


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Loss:
    """A rule, "act where the value is beyond the threshold", and the cost of getting it wrong.

    Acting needlessly, a false positive, costs |estimate − truth|^h. Failing to act, a false
    negative, costs `penalty` times that. A right decision costs nothing (lesson 13).

    Parameters
    ----------
    threshold, penalty
        T and R: one for all areas, or one each. A penalty below 1 makes needless action the worse.
    kernel
        "quadratic", "linear" or "absolute", for h = 2, 1 or 0. The last counts only the mistakes.
    act
        Whether action is due "above" the threshold or "below" it. At the threshold it is not.

    Attributes
    ----------
    equilibrium
        z*: how many of its own standard deviations an estimator must lean toward action, for the
        two expected losses to balance in an area that is exactly at the threshold.

    Examples
    --------
    >>> float(sk.Loss(threshold=20, penalty=10).equilibrium.round(4))
    0.7158
    """

    threshold: Floats
    penalty: Floats
    kernel: str
    act: str
    names: Names | None
    equilibrium: Floats

    def __init__(
        self,
        *,
        threshold: PerArea,
        penalty: PerArea,
        kernel: Literal["quadratic", "linear", "absolute"] = "quadratic",
        act: Literal["above", "below"] = "above",
    ) -> None:
        one_of(kernel, "kernel", POWERS)
        one_of(act, "act", ("above", "below"))
        names = names_among(None, threshold=threshold, penalty=penalty)
        given = {"threshold": threshold, "penalty": penalty}
        level, cost = (
            finite(in_order(v, label, names), label, names) for label, v in given.items()
        )
        lengths = {len(part) for part in (level, cost) if part.ndim}
        if max(level.ndim, cost.ndim) > 1 or len(lengths) > 1:
            raise InputError("threshold and penalty must each be one number, or one for each area.")
        outside = (cost < 1 / MOST_LOPSIDED) | (cost > MOST_LOPSIDED)
        refuse(
            outside, names, "penalty is out of range", "It is a ratio of costs, from 1e-9 to 1e9."
        )
        vars(self).update(
            threshold=level[()],
            penalty=cost[()],
            kernel=kernel,
            act=act,
            names=names,
            equilibrium=_equilibrium(cost, POWERS[kernel])[()],
        )
        freeze(self)

    def __repr__(self) -> str:
        threshold, penalty = (np.asarray(part).tolist() for part in (self.threshold, self.penalty))
        return f"Loss({threshold=}, {penalty=}, kernel={self.kernel!r}, act={self.act!r})"

    def acts(self, estimate: PerArea) -> Mask:
        """Whether each value calls for action. One that is NaN does not."""
        (values,), threshold, _ = self._beside(estimate=estimate)
        return self._acts(values, threshold)

    def realised(self, estimate: PerArea, truth: PerArea) -> Floats:
        """The loss from acting on these estimates."""
        (values, true), threshold, penalty = self._beside(estimate=estimate, truth=truth)
        return self._realised(values, true, threshold, penalty)

    def expected(self, truth: PerArea, *, mean: PerArea, sd: PerArea) -> ExpectedLoss:
        """The average loss of an estimator that is normal with this mean and standard deviation."""
        (true, centre, spread), threshold, penalty = self._beside(truth=truth, mean=mean, sd=sd)
        not_negative(spread, "sd")
        certain, power = spread == 0, POWERS[self.kernel]
        toward_action = self._direction / np.where(certain, 1, spread)
        z, bias = toward_action * (centre - threshold), toward_action * (centre - true)
        deserving = self._direction * (true - threshold)
        known = self._realised(centre, true, threshold, penalty)
        needless = np.where(certain, known, spread**power * _tail(z, bias, power))
        missed = np.where(certain, known, penalty * spread**power * _tail(-z, -bias, power))
        return ExpectedLoss(
            false_positive=np.where(deserving <= 0, needless, 0)[()],
            false_negative=np.where((deserving > 0) | ((deserving == 0) & ~certain), missed, 0)[()],
            total=np.where(deserving > 0, missed, needless)[()],
        )

    @property
    def _direction(self) -> int:
        return 1 if self.act == "above" else -1

    def _acts(self, values: Floats, threshold: Floats) -> Mask:
        return np.asarray(self._direction * (values - threshold) > 0)

    def for_areas(self, names: Names | None, areas: int) -> Loss:
        """The same loss, with a threshold, penalty and z* for each of these areas, in order."""
        ordered = copy(self)
        for field in ("threshold", "penalty", "equilibrium"):
            given = getattr(self, field)
            if self.names is not None and np.ndim(given):
                given = dict(zip(self.names, given, strict=True))
            vars(ordered)[field] = per_area(given, field, names, (areas,))
        vars(ordered)["names"] = names
        return ordered

    def _beside(self, **arguments: Any) -> tuple[tuple[Floats, ...], Floats, Floats]:
        """Some values in one order and shape, and the threshold and penalty to go with them."""
        names = names_among(None, **arguments) or self.names
        given = [in_order(values, label, names) for label, values in arguments.items()]
        try:
            arrays = np.broadcast_arrays(*given, self.threshold, self.penalty)[:-2]
        except ValueError:
            shapes = ", ".join(
                f"{label} {a.shape}" for label, a in zip(arguments, given, strict=True)
            )
            raise InputError(
                f"These do not fit each other, or the loss's areas: {shapes}."
            ) from None
        if not arrays[0].ndim:
            return arrays, self.threshold, self.penalty
        ordered = self.for_areas(names, arrays[0].shape[-1])
        return arrays, ordered.threshold, ordered.penalty

    def _realised(
        self, estimate: Floats, truth: Floats, threshold: Floats, penalty: Floats
    ) -> Floats:
        acted, due = self._acts(estimate, threshold), self._acts(truth, threshold)
        error = np.abs(estimate - truth)
        cost = (acted != due) * np.where(due, penalty, 1) * error ** POWERS[self.kernel]
        return np.where(np.isnan(error), np.nan, cost)[()]


def require_loss(loss: object) -> None:
    if not isinstance(loss, Loss):
        raise InputError(
            f"Expected a Loss, not {type(loss).__name__}. Use saekit.Loss(threshold=, penalty=)."
        )


def _tail(z: ArrayLike, bias: ArrayLike, power: int) -> Floats:
    """The average of (bias + X)^power where X > −z, and of 0 elsewhere, for a standard normal X."""
    from scipy.special import ndtr  # slow to import

    z, bias = np.asarray(z, float), np.asarray(bias, float)
    chance, density = ndtr(z), np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi)
    if power == 0:
        return np.asarray(chance)
    if power == 1:
        return np.asarray(bias * chance + density)
    return np.asarray((1 + bias**2) * chance + (2 * bias - z) * density)


def _equilibrium(penalty: Floats, power: int) -> Floats:
    """z*, at which E_A = E_B for an area at the threshold: equations (2) and (6).

    For a standard normal X, the loss is |z + X|^h if z + X > 0, which gives E_A, and R times that
    otherwise, which gives E_B. E_A rises with z and E_B falls, so halving an interval finds z*.
    """
    z, step = np.zeros(penalty.shape), 4.0
    for _ in range(52):
        z, step = z - step * np.sign(_tail(z, z, power) - penalty * _tail(-z, -z, power)), step / 2
    return np.asarray(z)
