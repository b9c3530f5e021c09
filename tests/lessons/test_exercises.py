"""Run each lesson's own solutions, and typical wrong answers, through its checks."""

import itertools
import re
from collections import Counter

import numpy as np
import pytest

import saekit as sk
from saekit.lessons import check, question
from saekit.lessons.checks import KEYS
from saekit.lessons.checks.functions import FunctionKey
from saekit.lessons.questions import QUESTIONS

from .built import mistyped
from .reading import LESSONS, cells
from .solving import shares_runs, solve

# For each exercise: a slip worked out by hand, and words that the check must answer it with.
SLIPS = {
    "first_mix": (14, "weight on the nation"),
    "first_best_weight": (0.37, "Press Outlier first"),
    "county_standard_error": (3600, "That is the variance"),
    "schools_needed": (144, "one county's sample"),
    "best_weight": (0.31, "weight on the direct estimate"),
    "harm_begins": (0.2, "That is b*"),
    "half_the_sample": (1.33, "only when c_d is 0"),
    "own_composite": (lambda y, v, nation, s: (v * y + s * nation) / (v + s), "swapped"),
    "shrunken_estimate": (27.5, "swapped"),
    "interviews_needed": (25, "That is m"),
    "halfway_estimator": (
        lambda d: (d.estimate + d.estimate.mean()) / 2,
        "all the surveys at once",
    ),
    "replications_needed": (4000, "square the ratio"),
    "own_between_variance": (
        lambda y, v, u: y**2 @ u - (y @ u) ** 2 - v @ u,
        "takes off too much",
    ),
    "unbiased_squared_bias": (1.232, "naive"),
    "neighbour_gap": (0.6, "Both areas"),
    "ring_weight": (0.2, "own estimate"),
    "two_rings": (mistyped("06", "two_rings", "(q**2).T", "q.T"), "shares are squared"),
    "ratio_of_errors": (1.25, "arithmetic mean"),
    "mse_saved": (45, "root-MSE"),
    "variance_left": (2.56, "explains"),
    "census_adjusted": (630, "direct estimate as well"),
    "outlier_mse": (0.5, "reported MSE"),
    "outlier_coverage": (0.95, "claims"),
    "cautious_share": (0.2, "breaks even"),
    "fay_herriot": (mistyped("09", "fay_herriot", "b = v /", "b = between /"), "swapped"),
    "uneven_split": (0.04, "even split"),
    "each_area_interval": (
        lambda y, s, mu, tau: (y - 1.959964 * s, y + 1.959964 * s),
        "direct interval",
    ),
    "shrunk_variance": (330.8, "n_d − 1"),
    "worst_coverage": (lambda held: held.mean(axis=1).min(), "worst survey"),
    "hajek_mean": (56, "Horvitz–Thompson"),
    "hajek_estimator": (lambda s: s.area_totals(s.y * s.weight) / s.size, "Horvitz–Thompson"),
    "domain_total": (20, "Horvitz–Thompson"),
    "modified_greg": (650, "synthetic"),
    "sample_size_weight": (0.4, "weight on the direct estimate"),
    "benchmarked": (22, "by population"),
    "mixed_allocation": (200, "equal"),
    "blended_allocation": (
        lambda size, n, k: k * n / size.size + (1 - k) * n * size / sum(size),
        "shared by population",
    ),
    "national_variance": (2.5, "Square"),
    "cost_of_a_miss": (10, "threshold"),
    "policy_rule": (
        lambda y, v, loss, theta, between: (
            (between * (y + loss.equilibrium * v**0.5) + v * loss.threshold) / (v + between)
        ),
        "usual composite's weight",
    ),
    "lowest_funded": (21.43, "toward action"),
    "borrowed_rate": (mistyped("09c", "borrowed_rate", "n - k", "n"), "only n − k"),
    "imaginary_interviews": (36, "M + 1"),
    "unit_composite": (mistyped("11b", "unit_composite", "X - x", "x - X"), "wrong way"),
    "segments_needed": (0.375, "b = 0.8"),
    "own_aic": (mistyped("11c", "own_aic", "terms + 1", "terms"), "a parameter too"),
    "add_up": (lambda e, d, size: e * sum(d) / sum(e), "plain means"),
    "variance_from_margin": (2, "standard error"),
    "median_weight": (0.61, "direct estimate"),
    "weight_from_census": (0.377, "weight on the direct estimate"),
}


@shares_runs
@pytest.mark.parametrize("lesson", LESSONS)
def test_an_exercise_opens_unanswered_and_its_solution_is_marked_right(lesson):
    solved = solve(cells(lesson))
    assert len(solved.marks) >= 2
    assert solved.marks == [("unanswered", "right")] * len(solved.marks)
    assert not solved.warnings


@pytest.mark.parametrize("lesson", LESSONS)
def test_a_question_explains_every_option_and_its_cell_gives_nothing_away(lesson):
    code = "\n".join(cell.source for cell in cells(lesson) if cell.cell_type == "code")
    names = re.findall(r'question\("(\w+)"\)', code)
    assert names
    assert "answer=" not in code
    for asked in map(question, names):
        assert len(set(asked.options.values())) == len(asked.options) >= 3


def test_no_place_among_the_options_is_usually_the_right_one():
    places = Counter(list(each["options"]).index(each["answer"]) for each in QUESTIONS.values())
    assert max(places.values()) <= 0.4 * len(QUESTIONS)


@pytest.mark.parametrize("exercise", KEYS)
def test_a_typical_slip_is_named(exercise):
    answer, words = SLIPS[exercise]
    verdict = check(exercise, answer)
    assert not verdict
    assert words in verdict.message


@pytest.mark.parametrize("exercise", KEYS)
def test_no_listed_mistake_hides_another_answer(exercise):
    key = KEYS[exercise]()
    if isinstance(key, FunctionKey):
        assert check(exercise, key.right)
        assert [check(exercise, slip).message for slip, _ in key.slips] == [m for _, m in key.slips]
        return
    answers = [key.right, *(wrong for wrong, _ in key.mistakes)]
    for one, other in itertools.combinations(answers, 2):
        assert np.max(np.abs(np.subtract(one, other))) > 2 * key.tolerance


@pytest.mark.parametrize(
    ("exercise", "answer", "words"),
    [
        ("best_weight", 123, "The answer is not 123."),
        ("best_weight", np.nan, "The answer is not nan."),
        ("best_weight", 69, "in percent"),
        ("modified_greg", 653, "beat the line"),
        ("lowest_funded", 18.6, "benefit of the doubt"),
        ("schools_needed", (8, 208), "comma"),
        ("halfway_estimator", lambda d: d.estimate.__iadd__(1), "changes an array"),
        (
            "halfway_estimator",
            lambda d: (d.estimate + d.estimate.sum(1)[:, None] / 5) / 2,
            "Now pass",
        ),
        (
            "own_composite",
            lambda y, v, m, s: [a + b / (b + s) * (m - a) for a, b in zip(y, v, strict=True)],
            "You have",
        ),
        ("two_rings", mistyped("06", "two_rings", "v @ (q**2).T", "q**2 @ v"), "Longford's"),
        (
            "blended_allocation",
            lambda size, n, k: n * (k**2 * size / sum(size) + (1 - k) ** 2 / len(size)),
            "k twice",
        ),
        ("best_weight", "about half", "should be a number"),
        ("best_weight", [0.69, 0.31], "Expected one number"),
        ("halfway_estimator", 3, "Pass the function itself"),
        ("halfway_estimator", lambda direct: None, "returns nothing"),
        ("halfway_estimator", lambda direct: direct.mean, "raised AttributeError"),
        ("halfway_estimator", lambda direct: "half", "returns a str"),
        ("halfway_estimator", lambda direct: direct.estimate[0], "shape (5,), and shape (3, 5)"),
        ("halfway_estimator", lambda direct: direct.estimate * ..., "Replace the three dots"),
        ("worst_coverage", lambda held: 0.4, "1 of 2 trials passed. For four surveys of two, you"),
        ("worst_coverage", lambda held: np.nan, "get nan where the kit has 0.4"),
        ("worst_coverage", lambda held: np.invert(held, out=held), "changes an array"),
    ],
)
def test_any_other_answer_gets_help_and_no_traceback(exercise, answer, words):
    assert words in check(exercise, answer).message


def test_an_unknown_exercise_is_refused():
    with pytest.raises(sk.InputError, match="did you mean 'best_weight'"):
        check("bestweight", 1)
