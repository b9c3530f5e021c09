"""Keys for the methods that lessons 6, 9 and 9b ask the learner to write."""

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

import saekit as sk
from saekit.models.hierarchical.each_area_interval import reach

from .functions import FunctionKey

Floats: TypeAlias = NDArray[np.float64]


def two_rings() -> FunctionKey:
    road = np.eye(4, k=1) + np.eye(4, k=-1)
    kite = np.eye(5, k=1) + np.eye(5, k=-1)
    kite[0, 2] = kite[2, 0] = 1  # so that some neighbours are neighbours of each other
    y, v = np.array([2.0, 5, 3, 9, 7]), np.array([0.5, 4, 1, 2, 3])
    size = np.array([60.0, 10, 30, 25, 15])

    def kit(y: Floats, v: Floats, size: Floats, near: Floats, between: float, gamma: float) -> Any:
        direct, borders = sk.DirectEstimates(y, v, size=size), sk.Geography.from_adjacency(near)
        return sk.ring_composite(
            direct, borders, between_variance=between, ring_covariances=[gamma], safeguards=False
        )

    slips = {
        "unsquared": "The shares are squared in a ring's variance: Σ q_j² v_j.",
        "untransposed": "Row d of `q` is county d's ring, so transpose, as `ring_estimate` does.",
        "one gamma": "The covariance counts twice in U: take off 2γ_h.",
        "plus gamma": "Similarity narrows the gap, so subtract 2γ_h.",
        "gamma for all": "The outer ring has a covariance of 0. Use `gamma_h`, and not `gamma`.",
        "one county": "2(σ₀² − γ_h) is U for a ring of one county. Use `ring_spread` for the ring.",
        "no spread": "The ring's true mean varies too. Add `ring_spread` to U.",
        "no gap": "That weights a ring by its variance alone. Add its U.",
        "undivided": "The weights must sum to 1. Divide by `total_weight`.",
    }
    return FunctionKey(
        cases={
            "four equal counties along a road": (y[:4], np.ones(4), np.ones(4), road, 4, 1),
            "five counties of unequal size": (y, v, size, kite, 6, 2.5),
            "a country with no similarity": (y, v, size, kite, 6, 0),
        },
        right=kit,
        praise="That is Longford's estimator. Run the next cell to race it.",
        slips=[(partial(_rings_with, slip), message) for slip, message in slips.items()],
    )


def _rings_with(
    slip: str, y: Floats, v: Floats, size: Floats, near: Floats, between: float, gamma: float
) -> Floats:
    same = np.eye(len(near))
    weighted_sum, total_weight = y / v, 1 / v
    for members, gamma_h in [(near, gamma), (1 - same - near, 0)]:
        q = members * size / (members @ size)[:, None]
        spread = np.sum(q @ (between * same + gamma * near) * q, axis=1)
        variance = v @ {"unsquared": q.T, "untransposed": q**2}.get(slip, q.T**2)
        gap = {
            "one gamma": between + spread - gamma_h,
            "plus gamma": between + spread + 2 * gamma_h,
            "gamma for all": between + spread - 2 * gamma,
            "one county": 2 * (between - gamma_h),
            "no spread": between - 2 * gamma_h,
            "no gap": 0,
        }.get(slip, between + spread - 2 * gamma_h)
        weighted_sum = weighted_sum + y @ q.T / (variance + gap)
        total_weight = total_weight + 1 / (variance + gap)
    return weighted_sum if slip == "undivided" else weighted_sum / total_weight


def fay_herriot() -> FunctionKey:
    y, v = np.array([2.0, 5, 3, 9, 7]), np.array([0.5, 4, 1, 2, 3])

    def kit(y: Floats, v: Floats) -> Any:
        with warnings.catch_warnings(action="ignore", category=sk.DegenerateDataWarning):
            return sk.fay_herriot(sk.DirectEstimates(y, v))

    slips = {
        "plain mean": "That is the plain mean. Weight each area by w_d.",
        "all surveys": "That mixes the surveys. Sum with `axis=-1, keepdims=True`.",
        "noise left in": "A squared gap holds sampling noise too. Take off v_d.",
        "mean known": "That is plain maximum likelihood. Add 1 / Σ w_d, for fitting the mean.",
        "unsquared": "Average the areas' estimates of σ₀² with the weights w_d², and not w_d.",
        "negative": "When the areas look alike, your σ̂₀² goes below zero. Raise it to 0.",
        "swapped": "The weights are swapped: b = v_d / (v_d + σ₀²) goes on the mean.",
    }
    return FunctionKey(
        cases={
            "five equally precise areas": (y, np.full(5, 2.0)),
            "five areas of unequal precision": (y, v),
            "areas that differ less than their noise": (y / 4, v + 2),
            "three surveys at once": (np.array([y, 3 * y[::-1], y / 4]), np.array([v, v, v + 2])),
        },
        right=kit,
        tolerance=1e-4,
        praise="You have fitted the model by REML. Run the next cell to race it.",
        slips=[(partial(_fay_herriot_with, slip), message) for slip, message in slips.items()],
    )


def _fay_herriot_with(slip: str, y: Floats, v: Floats) -> Floats:
    axis = None if slip == "all surveys" else -1
    average: Callable[..., Floats] = partial(np.average, axis=axis, keepdims=True)
    between = y.var(axis=-1, keepdims=True)
    for _ in range(50):
        w = 1 / (v + between)
        mean = average(y, weights=None if slip == "plain mean" else w)
        for_noise = 0 if slip == "noise left in" else v
        for_mean = 0 if slip == "mean known" else 1 / w.sum(axis=-1, keepdims=True)
        each = (y - mean) ** 2 - for_noise + for_mean
        between = average(each, weights=w if slip == "unsquared" else w**2)
        between = between if slip == "negative" else np.maximum(between, 0)
    b = (between if slip == "swapped" else v) / (v + between)
    return np.asarray((1 - b) * y + b * mean)


def each_area_interval() -> FunctionKey:
    y, s = np.array([9.0, 10.5, 16]), np.array([0.5, 2, 1.5])

    def kit(y: Floats, s: Floats, mu: Floats, tau: float) -> tuple[Floats, Floats]:
        lead, sureness, known = (y - mu) / s, s**2 / tau**2, np.full(y.shape, np.inf)
        below, above = (reach(side * lead, sureness, known, 0.05) for side in (-1, 1))
        return y - below * s, y + above * s

    slips = {
        "even": "That is the direct interval. Mirror z in the centre m, and not in 0.",
        "own centre": "The centre m depends on the candidate θ, and not on the town's estimate.",
        "wrong side": "Your range leans the wrong way. Check the signs of θ̂_d − θ and θ − μ.",
        "unsquared": "The centre is s (θ − μ) / τ², and `tau` has yet to be squared.",
        "half mirror": "The mirror image of z in m is 2m − z.",
        "signed": "The mirror image may lie on either side of z. Take the absolute difference.",
    }
    return FunctionKey(
        cases={
            "three towns, with s = τ = 1": (np.array([0.0, 1, 3]), np.ones(3), np.zeros(3), 1),
            "towns of unequal precision": (y, s, np.full(3, 10.0), 2),
            "a guess so vague as to say nothing": (y, s, np.full(3, 10.0), 1000),
            "two surveys at once": (np.array([y, -y]), s, np.array([[11.0], [-9]]), 1.5),
        },
        right=kit,
        tolerance=1e-4,
        praise="That is the FAB interval. Run the next cell to see whether it keeps its promise.",
        slips=[(partial(_interval_with, slip), message) for slip, message in slips.items()],
    )


def _interval_with(slip: str, y: Floats, s: Floats, mu: Floats, tau: float) -> list[Floats]:
    def keeps(theta: Floats) -> Any:
        z, right = (y - theta) / s, s * (theta - mu) / tau**2
        m: Any = {
            "even": 0,
            "own centre": s * (y - mu) / tau**2,
            "wrong side": -right,
            "unsquared": right * tau,
            "half mirror": right / 2,
        }.get(slip, right)
        chance = ndtr(z) - ndtr(2 * m - z)
        return (chance if slip == "signed" else abs(chance)) < 0.95

    ends = []
    for side in (-1, 1):
        end, step = y, side * (abs(y - mu) + 2 * s)
        for _ in range(25):
            step = step / 2
            end = np.where(keeps(end + step), end + step, end)
        ends.append(end)
    return ends


KEYS = [two_rings, fay_herriot, each_area_interval]
