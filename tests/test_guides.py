"""The teaching guides say what the kit does: their timetables, names, moves and formulas."""

import ast
import inspect
import re
import unicodedata
from functools import cache
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import saekit as sk
from saekit.widgets import EXPLORERS
from tests.core.surveys import quietly

ROOT = Path(__file__).parents[1]
PAGES = [*ROOT.glob("docs/*.md"), *ROOT.glob("lessons/*.md")]
GUIDES = {page.stem: page.read_text("utf-8") for page in PAGES}
TRACKS = {"90 minutes": 90, "Half a day": 240, "Day 1": 420, "Day 2": 420}


def rows(guide, heading):
    """The cells of the table under a heading, without its header."""
    section = GUIDES[guide].split(f"# {heading}\n")[1].split("\n#")[0]
    lines = [line for line in section.splitlines() if line.startswith("|")]
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines[2:]]


def moves(text):
    return re.findall(r"`([A-Z]\w+\(.*?\))`", text)


def stated_minutes():
    cells = nbformat.read(ROOT / "lessons" / "00_start_here.ipynb", 4).cells
    listed = re.findall(
        r"\]\(0?(\d+[bc]?)_.*\| *(\d+) *\|", "\n".join(cell.source for cell in cells)
    )
    return {"0": 5} | {lesson: int(minutes) for lesson, minutes in listed}


@pytest.mark.parametrize(("track", "length"), TRACKS.items())
def test_a_timetable_adds_up(track, length):
    table, stated = rows("teaching", track), stated_minutes()
    starts = [60 * int(start[:-3]) + int(start[-2:]) for start, *_ in table]
    minutes = [int(row[1]) for row in table]
    assert sum(minutes) == length
    assert list(np.diff(starts)) == minutes[:-1]
    for _, allowed, what, _ in table:
        if what.startswith("Lesson"):
            assert int(allowed) == stated[what.split()[1]]


DECKS = {"90 minutes": "slides_90_minutes.ipynb", "Half a day": "slides_half_day.ipynb"}


@pytest.mark.parametrize(("track", "deck"), DECKS.items())
def test_a_deck_follows_its_timetable(track, deck):
    cells = nbformat.read(ROOT / "lessons/pack" / deck, 4).cells
    text = "\n".join(cell.source for cell in cells)
    # A part's times are in the notes that end its first slide.
    parts = re.split(r"(?m)^(?=## (?:(?!\n## )[\s\S])*notes: from)", text)[1:]
    for (start, minutes, what, projector), part in zip(rows("teaching", track), parts, strict=True):
        assert f"from {start}, for {minutes} minutes" in part
        unstaged = re.sub(r'(, )?(stage="\w+"(, surveys=30)?|share=0(?=\)))', "", part).splitlines()
        assert set(moves(projector)) <= set(unstaged)
        if "esson" in what and what != "Lesson 0":
            assert part.startswith("## Vote")
        if what == "Discussion":
            asked = re.findall(r"This is question (\d+)", part)
            assert asked == re.findall(r"\d+", projector)


@pytest.mark.parametrize("deck", DECKS.values())
def test_a_deck_is_stored_with_its_pictures_and_with_its_answers_folded(deck):
    raw = (ROOT / "lessons/pack" / deck).read_text("utf-8")
    for trace in ("vnd.jupyter.widget", '"stderr"', "site-packages", "<details open"):
        assert trace not in raw
    for cell in nbformat.reads(raw, 4).cells:
        if cell.cell_type == "code":
            (output,) = cell.outputs
            assert "image/png" in output.data or "text/markdown" in output.data
        shown = cell.outputs[0].data.get("text/markdown", "") if "outputs" in cell else cell.source
        unfolded = re.sub(r"(?s)</summary>.*?</details>", "", shown)
        assert not re.search("The answer is|✓|✗", unfolded)


def test_two_days_and_the_misconceptions_cover_every_lesson():
    days = [row[2] for day in ("Day 1", "Day 2") for row in rows("teaching", day)]
    lessons = list(stated_minutes())
    assert [what.split()[1] for what in days if what.startswith("Lesson")] == lessons
    assert {row[0] for row in rows("teaching", "Misconceptions to expect")} == set(lessons)


def test_the_glossary_is_in_order_and_links_to_lessons():
    table = rows("glossary", "Terms")
    terms = [re.sub("[^a-z]", "", unicodedata.normalize("NFKD", row[0]).lower()) for row in table]
    assert terms == sorted(set(terms))
    assert all(re.match(r"\[(\d+[bc]?)\]\(0?\1_", row[3]) for row in table)


def test_functions_and_their_options_exist():
    for name, arguments in re.findall(r"`sk\.(\w+)(.*?)`", "".join(GUIDES.values())):
        function = getattr(sk, name)
        for option in re.findall(r"(\w+)=", arguments):
            assert option in inspect.signature(function).parameters, name


def test_the_notes_are_ones_that_the_kit_gives():
    source = "".join(file.read_text("utf-8") for file in ROOT.glob("saekit/**/*.py"))
    notes = [re.findall(r"`(.+?)`", row[0])[0] for row in rows("own_data", "Notes on a result")]
    assert notes
    assert [note for note in notes if f'"{note.removesuffix(" unit")}' not in source] == []


def test_every_lesson_and_explorer_is_listed():
    listed = re.findall(r"lessons/(\w+\.ipynb)", str(rows("explorers", "The lessons")))
    assert listed == sorted(lesson.name for lesson in ROOT.glob("lessons/*.ipynb"))
    assert {row[0].strip("`") for row in rows("explorers", "The explorers")} == set(EXPLORERS)


def test_presets_exist():
    """Moves that set a control are run below, where a wrong name or value is refused."""
    for move in moves(GUIDES["teaching"]):
        call = ast.parse(move, mode="eval").body
        assert {preset.value for preset in call.args} <= set(EXPLORERS[call.func.id].presets)
        assert not call.keywords or any(move in claim for claim in CLAIMS), move


@cache
def shown(move):
    """The numbers behind the picture, once the move is made."""
    name, found = move.split("(")[0], []

    class Recording(EXPLORERS[name]):
        def _compute(self, at):
            found.append(super()._compute(at))
            return found[-1]

    eval(move, {name: Recording}).close()
    return found[-1]


def helps(numbers):
    return list(numbers.rmse["composite"] < numbers.rmse["direct"])


def relative(study, name):
    return study.summary().loc[name, "relative_mse"]


def ratio(study, name, rival):
    return sk.compare(study).ratio.loc[name, rival]


def point_a(numbers, column):
    return numbers.points.loc["A", f"{column}_mse"]


def calaveras_moves(outcome):
    row = outcome.analysis.table.loc["Calaveras"]
    return abs(row["estimate"] - row["direct"])


def wins_everywhere(study):
    miss = {name: abs(values - study.truth) for name, values in study.estimates.items()}
    return np.mean((miss["composite"] < miss["direct"]).all(axis=-1))


def zero_is_not_exact(numbers):
    alone = numbers.raw.n == 1
    true = numbers.study.rmse["direct"].to_numpy()[alone]
    return alone.any() and np.allclose(numbers.raw.variance[alone], 0) and (true > 5).all()


# Each row of the misconceptions: its moves, then any that it compares them with.
CLAIMS = {
    ("OneTown(b=0)",): lambda x: x.curve.mse[0] == 4 and x.surveys.centre == 20,
    ('SmallSamples("State figure only")',): lambda x: helps(x)[0],
    ('SmallSamples("Half and half")',): lambda x: helps(x)[0] and not helps(x)[2],
    ("MseCurve(b=0.5, variance=4, deviation=2, share=0)",): lambda x: np.allclose(
        x.curve.mse[[0, -1]], 2 * x.mse
    ),
    ('MseCurve("Outlier", b=0.1)',): lambda x: x.mse < x.curve.mse[0],
    ('MseCurve("Outlier")',): lambda x: x.weights["b†"] > x.harm_beyond,
    ("Weights(estimate=6)", "Weights()"): lambda x, y: (
        x.survey.weight[0] == y.survey.weight[0] and x.survey.estimate[0] < y.survey.estimate[0]
    ),
    ('Weights("Areas alike")', 'Weights("Areas differ")'): lambda x, y: (
        x.survey.weight[0] > 0.95 and 0.3 < y.survey.weight[0] < 0.37
    ),
    ("MiniSimulation(surveys=1)", "MiniSimulation()"): lambda one, many: (
        wins_everywhere(one) == 0 and wins_everywhere(many) < 0.5
    ),
    ("MiniSimulation(spread=8)",): lambda x: relative(x, "ideal") < 1 < relative(x, "composite"),
    ('SquaredBias("Seven alike")',): lambda x: 0.4 < np.mean(x.between_variance < 0) < 0.6,
    ('SquaredBias("Sixty areas")',): lambda x: (
        x.relative_mse["moments"] < 0.75 * x.relative_mse["unbiased"]
    ),
    ('Rings("No similarity")',): lambda x: x.weights["ring 1"] > 0.1,
    ('Rings("One neighbour")', "Rings()"): lambda x, y: x.weights["ring 1"] < y.weights["ring 1"],
    ('SpatialStudy("Strong similarity")',): lambda x: (
        ratio(x, "no map", "direct") < ratio(x, "rings", "no map")
    ),
    ('SpatialStudy("Outlier")',): lambda x: (
        (lost := x.rmse["rings"] / x.rmse["direct"]).median() < 1
        and 1.7 < lost["Pla de l'Estany"] < 2.5
    ),
    ("Auxiliary(correlation=0.5)", 'Auxiliary("Very close")'): lambda x, y: (
        x.ratios["auxiliary"][0] > 0.93 * x.ratios["composite"][0]
        and y.ratios["auxiliary"][0] < 0.5 * y.ratios["composite"][0]
    ),
    ('Auxiliary("One has changed")',): lambda x: x.ratios["auxiliary"][1] > 1,
    ("ReportedError()",): lambda x: (x.coverage.iloc[abs(x.truth).argmax()] < 0.5).all(),
    ('ReportedError("Areas redrawn")',): lambda x: x.coverage.to_numpy().min() > 0.88,
    ('Intervals("Unusual town")',): lambda x: (
        20 <= x["average"].missed.sum() <= 30
        and abs(x["each"].missed.sum() - x["direct"].missed.sum()) <= 2
    ),
    ("Intervals(distance=4)", "Intervals()"): lambda far, near: (
        near["each"].width < 2 * 1.96 < far["each"].width
    ),
    ('Rates("No case in 10")',): lambda x: x.direct == 0 and x.high > 1.5 * 10,
    ('DirectAndSynthetic("Half of all schools")', "DirectAndSynthetic()"): lambda x, y: (
        (change := x.study.summary() / y.study.summary()).loc["direct", "variance"] < 0.25
        and change.loc["synthetic", "squared_bias"] > 0.95
    ),
    ("DirectAndSynthetic()",): zero_is_not_exact,
    (
        'CompositeRules("Self-adapting")',
        'CompositeRules("Self-adapting", data="unit")',
    ): lambda x, y: relative(x, "self-adapting") > 1 and relative(y, "self-adapting") < 0.2,
    ('CompositeRules("Plug-in")',): lambda x: (x.reported_mse["plug-in"] < 0).sum() > 15,
    ('UnitLevel("Odd sample")',): lambda x: (
        x.heights["composite"] < min(x.heights["sample"], x.points[1, ~x.ours].mean())
    ),
    ('ModelBuilder("Meals", useless=40)', 'ModelBuilder("Meals")'): lambda x, y: (
        x.fit.residuals.std() < y.fit.residuals.std() and x.true > 1.5 * y.true
    ),
    ('Allocation("Equal")', "Allocation(k=0.25)"): lambda x, y: (
        0.2 < point_a(y, "national") / point_a(x, "national") < 0.3
        and 1 < point_a(y, "area") / point_a(x, "area") < 1.2
    ),
    ('Allocation("Proportional")', 'Allocation("Equal")'): lambda x, y: (
        point_a(x, "area") > 2 * point_a(y, "area")
    ),
    ("PolicyStudy()",): lambda x: (
        x.losses.totals["mse"].idxmin() == x.losses.totals["total"].idxmax() == "composite"
    ),
    ('Policy("Just undeserving")',): lambda x: x.wrong.argmax() == 2,
    ('Workbench(follow=100, method="composite")', "Workbench(follow=100)"): lambda x, y: (
        calaveras_moves(x) < 0.1 and calaveras_moves(y) > 20
    ),
    ('Workbench("Few areas", view="rehearsal")',): lambda x: (
        x.analysis.rehearsal.to_frame()["gain"].max() < 0.06
    ),
}


@pytest.mark.parametrize("claim", CLAIMS, ids=lambda claim: claim[0])
def test_a_move_shows_what_the_guide_says(claim):
    assert CLAIMS[claim](*map(shown, claim))


def test_every_misconception_has_its_claim():
    for row, claim in zip(rows("teaching", "Misconceptions to expect"), CLAIMS, strict=True):
        assert moves(row[2]) == list(claim[: len(moves(row[2]))]) != []


# The formula sheet, on five areas along a road.
Y, V = np.array([3.0, 9, 6.5, 12, 7]), np.array([0.5, 2, 1, 4, 3])
N, SIZE = np.array([40, 12, 25, 5, 8]), np.array([900, 300, 400, 200, 700])
DIRECT = sk.DirectEstimates(Y, V, n=N, size=SIZE, names=list("ABCDE"))


def assert_mixes(result, b, borrowed):
    assert_allclose(result.weight, b, atol=1e-8)
    assert_allclose(result.estimate, (1 - b) * Y + b * borrowed)


def test_the_two_way_formulas():
    u = N / N.sum()
    national, v, c = u @ Y, u**2 @ V, u * V
    tau = V + v - 2 * c
    unbiased = (Y - national) ** 2 - tau
    b, result = (V - c) / (tau + u @ unbiased), sk.composite(DIRECT)
    assert_mixes(result, b, national)
    assert_allclose(result.mse, V - b * (V - c))
    with pytest.warns(sk.DegenerateDataWarning):
        own = sk.composite(DIRECT, squared_bias="unbiased")
    assert_mixes(own, (V - c) / (tau + unbiased.clip(0)), national)
    known = {"variance": V, "squared_bias": 3, "national_variance": v, "covariance": c}
    assert_allclose(sk.optimal_weight(**known), (V - c) / (tau + 3))
    assert_allclose(sk.mse_curve(b, **known).mse, V - 2 * b * (V - c) + b**2 * (tau + 3))
    trust = (u @ unbiased / (u @ unbiased + tau)) ** 2
    composed = (trust * unbiased + (1 - trust) * (u @ unbiased)).clip(0)
    assert_mixes(
        sk.composite(DIRECT, squared_bias="composed"), (V - c) / (tau + composed), national
    )
    scaled = result.estimate * SIZE.sum() * national / (SIZE @ result.estimate)
    assert_allclose(sk.benchmark(result, national=national).estimate, scaled)


def test_the_ring_formulas():
    road = sk.Geography.from_pairs(list(zip("ABCD", "BCDE", strict=True)))
    result = sk.ring_composite(DIRECT, road, between_variance=4, ring_covariances=[1.5])
    gamma, ring = np.array([4, 1.5, 0]), abs(np.arange(5) - np.arange(5)[:, None]).clip(max=2)
    for d in range(5):
        r = np.array([SIZE * (ring[d] == h) / SIZE[ring[d] == h].sum() for h in range(3)])
        gap = np.maximum(0, 4 + np.diag(r @ gamma[ring] @ r.T) - 2 * gamma)
        trust = 1 / (r**2 @ V + gap)
        assert_allclose(result.estimate[d], trust @ r @ Y / trust.sum())


def test_the_auxiliary_formulas():
    x, r = np.array([1.0, 4, 2, 5, 4]), SIZE * (1 - np.eye(5)) / (SIZE.sum() - SIZE)[:, None]
    between, rho, beta = [[4, 1.6], [1.6, 1]], 0.8, 1.6
    result = sk.ring_composite(DIRECT, None, rings=1, auxiliary=x, between_variance=between)
    b = V / (V + r**2 @ V + (1 - rho**2) * 4 * (1 + (r**2).sum(axis=1)))
    assert_mixes(result, b, r @ Y + beta * (x - r @ x))

    result = sk.fay_herriot(DIRECT, covariates=x[::-1])
    total = V + result.between_variance
    line = np.polyfit(x[::-1], Y, 1, w=total**-0.5)
    assert_mixes(result, V / total, np.polyval(line, x[::-1]))


def test_the_planning_formulas():
    gap = (Y - (national := SIZE @ Y / SIZE.sum())) ** 2
    per_unit = 1 / N - 1 / SIZE
    pooled = per_unit * np.average(V / per_unit, weights=N - 1)
    assert_mixes(sk.classic_composite(DIRECT), pooled / (pooled + gap.mean()), national)
    assert_mixes(sk.alternative_composite(DIRECT), np.minimum(1, V / gap), national)
    n = sk.allocate(SIZE, total=203, k=0.3)
    assert n.sum() == 203
    assert_allclose(n, 0.3 * 203 * SIZE / SIZE.sum() + 0.7 * 203 / 5, atol=0.99)


@pytest.mark.parametrize(("threshold", "between"), [(10, 4), (7.5, 0.1)])
def test_the_policy_formulas(threshold, between):
    loss = sk.Loss(threshold=threshold, penalty=10)
    error = stats.norm(loss.equilibrium)
    assert_allclose(error.expect(np.square, lb=0), 10 * error.expect(np.square, ub=0), rtol=1e-6)
    lean = loss.equilibrium * np.sqrt(V)
    g = lean + 7 - threshold
    b = np.minimum(1, (V + lean * g) / (V + between + g**2))
    result = quietly(sk.policy_estimate, DIRECT, loss, mean=7, between_variance=between)
    assert_allclose(result.weight, b)
    assert_allclose(result.estimate, (1 - b) * (Y + lean) + b * threshold)


def test_the_microdata_formulas():
    rng, area = np.random.default_rng(1), np.repeat(np.arange(5), N)
    x, w = rng.normal(size=area.size), rng.uniform(10, 50, area.size)
    y, means = Y[area] + 2 * x + rng.normal(size=area.size), np.linspace(-0.2, 0.2, 5)
    units = pd.DataFrame({"area": np.array(list("ABCDE"))[area], "y": y, "x": x, "w": w})
    areas = pd.DataFrame({"area": list("ABCDE"), "size": SIZE, "x": means})
    sample = sk.Sample(units, area="area", y="y", weight="w", x="x", areas=areas)

    reached, line = np.bincount(area, w), np.polyfit(x, y, 1, w=w**0.5)
    hajek, synthetic = np.bincount(area, w * y) / reached, np.polyval(line, means)
    corrected = synthetic + np.bincount(area, w * (y - np.polyval(line, x))) / SIZE
    assert_allclose(sk.hajek(sample).estimate, hajek)
    assert_allclose(sk.horvitz_thompson(sample).estimate, np.bincount(area, w * y) / SIZE)
    assert_allclose(sk.greg_synthetic(sample).estimate, synthetic)
    assert_allclose(sk.modified_greg(sample).estimate, corrected)

    draws = {"replicates": 200, "rng": 0}
    resampled = sk.bootstrap(sample, **draws)
    own, other = sk.hajek(resampled).estimate, sk.overall_mean(resampled).estimate
    v = sk.smooth_variances(sk.hajek(sample)).variance
    mse_u = (w @ y / w.sum() - hajek) ** 2 - np.var(other - own, 0, ddof=1) + other.var(0, ddof=1)
    assert_allclose(sk.estimate_mse(sample, sk.overall_mean, **draws).unbiased, mse_u)
    assert_allclose(sk.plug_in(sample, **draws).weight, v / (v + mse_u.clip(0)))
    assert_allclose(sk.purcell_kish(sample, **draws).weight, v.mean() / (v + mse_u).mean())
    b = np.maximum(0, 1 - reached / (1.5 * SIZE))
    result = sk.sample_size_dependent(sample, delta=1.5, **draws)
    assert_allclose(result.weight, b)
    assert_allclose(result.mse, b * (1 - b) * v + np.var((1 - b) * own + b * other, 0, ddof=1))
