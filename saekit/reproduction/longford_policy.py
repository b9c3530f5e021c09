"""Longford, Policy-related small-area estimation. Its simulated country is not published."""

from collections.abc import Iterator
from functools import cache, partial
from typing import Any

import pandas as pd

import saekit as sk

from ..datasets.simulated_districts import THRESHOLD
from .figures import Cell, Figure, Kind, Source, Table, printed_rows
from .rules import Inputs, Reason, Values, across_stand_ins, arithmetic, explained, recomputed

# The source has 10,000 replications in §4. Stand-ins differ by far more than the fewer ones cost.
STAND_INS, REPLICATIONS = 10, 2000
PARTS = {"total": "total", "false positives": "false_positive", "false negatives": "false_negative"}

SECTION_4 = {
    ("quadratic R=2 total", "P"): "65.4",
    ("quadratic R=2 total", "S"): "103.6",
    ("quadratic R=2 total", "C"): "123.1",
    ("quadratic R=10 false positives", "P"): "45.2",
    ("quadratic R=10 false positives", "S"): "19.6",
    ("quadratic R=10 false positives", "C"): "8.4",
}
SECTION_5 = {  # the three PARTS at R = 10, with last year's survey
    ("quadratic", "P2"): ("123.9", "38.1", "85.8"),
    ("quadratic", "S"): ("436.9", "20.0", "416.9"),
    ("quadratic", "C2"): ("400.0", "6.9", "393.1"),
    ("linear", "P2"): ("40.4", "8.9", "31.5"),
    ("linear", "S"): ("116.1", "4.8", "111.3"),
    ("linear", "C2"): ("124.5", "2.0", "122.5"),
}

REASONS = {
    "§4 false positives of S, %": Reason("A slip in rounding: 19.6 of 439.2 is 4.46%.", "4.5")
}
ASSUMED_LAST_YEAR = Reason(
    "The source does not say how alike its two years are. The stand-ins' are probably more alike."
)


def printed_table() -> dict[Cell, str]:
    return {
        (f"{row['kernel']} R={row['penalty']} total", name): row[name]
        for row in printed_rows("longford_policy_table_1.csv")
        for name in "PSC"
    }


def exact() -> Iterator[Table]:
    about = (
        "S and C ignore R, so their losses lie on a line through those at R = 1 and 20, which "
        "meets R = 0 at the false positives' part. This checks the print, and runs no estimator."
    )
    yield Table("Table 1 and §4 against themselves", about, _on_a_line())
    yield Table("Text", "Arithmetic on other printed figures.", explained(_text(), REASONS))


def _on_a_line() -> list[Figure]:
    cells = {cell: text for cell, text in (printed_table() | SECTION_4).items() if cell[1] != "P"}
    inputs = {cell: text for cell, text in cells.items() if _setting(cell[0])[1] in (1, 20)}
    printed = {cell: text for cell, text in cells.items() if cell not in inputs}

    def compute(x: Inputs) -> Values:
        found = {}
        for row, name in printed:
            kernel, penalty, part = _setting(row)
            first, last = (x[f"{kernel} R={end} total", name] for end in (1, 20))
            along = penalty if part == "total" else 0
            found[row, name] = first + (last - first) * (along - 1) / (20 - 1)
        return found

    return recomputed(printed, compute, inputs)


def _text() -> Iterator[Figure]:
    def percent(part: float, whole: float) -> float:
        return 100 * part / whole

    total = {name: printed_table()["quadratic R=10 total", name] for name in "PSC"}
    yield arithmetic("§4 labour force above the threshold, %", "39.4", percent, "23.23", "58.90")
    for name, printed in {"P": "27.9", "S": "4.4", "C": "1.4"}.items():
        part = SECTION_4["quadratic R=10 false positives", name]
        yield arithmetic(f"§4 false positives of {name}, %", printed, percent, part, total[name])
    for (kernel, name), (whole, *parts) in SECTION_5.items():
        yield arithmetic(f"§5.1 {kernel} total of {name}", whole, lambda a, b: a + b, *parts)
    for name, (saved, share) in {"P": ("38.4", "24"), "C": ("181.9", "31")}.items():
        label, both = f"§5.1 saved by {name}2", (total[name], SECTION_5["quadratic", f"{name}2"][0])
        yield arithmetic(label, saved, lambda old, new: old - new, *both)
        yield arithmetic(f"{label}, %", share, lambda old, new: percent(old - new, old), *both)


def total_losses(
    seed: int,
    kernel: Any = "quadratic",
    penalty: float = 10,
    *,
    last_year: bool = False,
    replications: int = REPLICATIONS,
) -> pd.DataFrame:
    """Each estimator's expected losses on one stand-in, weighted by labour force."""
    districts = sk.datasets.sixty_districts(rng=seed)
    loss = sk.Loss(threshold=THRESHOLD, penalty=penalty, kernel=kernel)
    estimators: dict[str, Any] = {
        "P": partial(sk.policy_estimate, loss=loss),
        "S": sk.direct_only,
        "C": sk.plain_mean_composite,
    }
    past = None
    if last_year:
        estimators["P2"] = lambda direct, auxiliary: sk.policy_estimate(
            direct, loss, auxiliary=auxiliary
        )
        estimators["C2"] = lambda direct, auxiliary: sk.plain_mean_composite(
            direct, auxiliary=auxiliary
        )
        past = (
            sk.NormalPopulation(districts["rate_last_year"], districts["variance_last_year"]),
            districts["n_last_year"],
        )
    study = sk.simulate(
        sk.NormalPopulation(districts["rate"], districts["variance"]),
        districts["n"],
        estimators=estimators,
        auxiliary=past,
        replications=replications,
        rng=seed,
        progress=False,
    )
    return sk.expected_losses(study, loss, weights=districts["labour_force"]).totals


def stand_ins() -> Iterator[Table]:
    losses = cache(total_losses)

    def figures(printed: dict[Cell, str], last_year: bool = False) -> list[Figure]:
        def loss(seed: int, row: str, name: str) -> float:
            kernel, penalty, part = _setting(row)
            return float(losses(seed, kernel, penalty, last_year=last_year)[PARTS[part]][name])

        runs = [{cell: loss(seed, *cell) for cell in printed} for seed in range(STAND_INS)]
        return across_stand_ins(printed, runs)

    about = (
        f"Expected losses, weighted by labour force in millions: {STAND_INS} stand-ins, "
        f"{REPLICATIONS:,} surveys of each."
    )
    yield Table("Table 1", about, figures(printed_table()))
    yield Table("Text of §4", "More losses, on the same stand-ins.", figures(SECTION_4))
    printed = {
        (f"{kernel} R=10 {part}", name): text
        for (kernel, name), row in SECTION_5.items()
        for part, text in zip(PARTS, row, strict=True)
    }
    found = figures(printed, last_year=True)
    reasons = {figure.label: ASSUMED_LAST_YEAR for figure in found if figure.column != "S"}
    about = "Losses with last year's survey as an auxiliary. The form of P2 is the kit's own."
    yield Table("Text of §5.1", about, explained(found, reasons))


def _setting(row: str) -> tuple[str, int, str]:
    """The kernel, penalty and part in a label such as "linear R=5 total"."""
    kernel, penalty, part = row.split(" ", 2)
    return kernel, int(penalty.removeprefix("R=")), part


SOURCE = Source(
    "longford-policy",
    "Longford, Policy-related small-area estimation",
    tables={Kind.EXACT: exact, Kind.STAND_IN: stand_ins},
    left_out={
        "§4 and §5.1, the country's summaries": (
            "The country is not published. The stand-ins are built to have them, so they prove "
            "nothing."
        ),
        "Figures 1-2": (
            "Curves of z*, the coefficient and the focus. No value is printed, there or in the "
            "text."
        ),
        "Figures 3-7": "Plots of single districts, and the counts that the text reads off them.",
        "§6, computing times": "They belong to the author's program and machine.",
    },
)
