"""What a rehearsal found, as a table and in words."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ..core.display import Table
from ..core.names import listing

LOW, HIGH = 0.05, 0.95
NEGLIGIBLE = 0.02  # of the direct estimates' MSE
POOR, SOUND = 0.90, 0.92  # coverages of 95% intervals
SIMILAR = 0.05  # a difference in gain


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Rehearsal(Table):
    """How each method did in the simulated countries. Only sampled areas are marked.

    Attributes
    ----------
    countries
        A row for each method and country: the country's `between_variance` and `similarity`; the
        `gain`, the share of the direct estimates' total MSE that is saved; the share of areas made
        `worse`; the `worst` area's root-MSE over its direct one; the total `reported` MSE over the
        true one; the `coverage` of 95% intervals; and any `loss`, over the direct estimates'.
        Here `between_variance` is the variance of the true values, with every area counting
        equally. It is no estimate, and includes the part that auxiliary variables explain.
    surveys
        Each method's gain in every single survey.
    failures
        For each method that failed, and so is left out, what went wrong.
    """

    countries: pd.DataFrame
    surveys: pd.DataFrame
    failures: Mapping[str, str] = field(default_factory=dict)
    _opening: str = ""  # a remark on the variances, with which the verdict starts
    _closing: str = ""  # or ends

    def to_frame(self) -> pd.DataFrame:
        """Each method's medians, with two 90% ranges for the gain.

        `gain_low` to `gain_high` is over the countries, and says what the method does in the long
        run. `survey_low` to `survey_high` adds the luck of a single survey.
        """
        measures = self.countries.drop(columns=["between_variance", "similarity"])
        by_method = measures.groupby("method", sort=False)
        frame = by_method.median()
        frame.insert(1, "gain_low", by_method["gain"].quantile(LOW))
        frame.insert(2, "gain_high", by_method["gain"].quantile(HIGH))
        frame.insert(3, "survey_low", self.surveys.quantile(LOW))
        frame.insert(4, "survey_high", self.surveys.quantile(HIGH))
        return frame

    @property
    def best(self) -> str:
        """The method with the largest gain; or the default, if it comes within 2 points of that."""
        gain = self.to_frame()["gain"]
        close = gain.get("default", -np.inf) > gain.max() - NEGLIGIBLE
        return "default" if close else str(gain.idxmax())

    @property
    def verdict(self) -> str:
        """The findings in plain words."""
        frame, best = self.to_frame(), self.best
        row = frame.T[best]
        gain = (
            f"{row.survey_low:z.0%} to {row.survey_high:z.0%} of the MSE in one survey like yours, "
            f"and {row.gain:z.0%} in the long run ({row.gain_low:z.0%} to {row.gain_high:z.0%})"
        )
        if not ((frame["gain"] >= NEGLIGIBLE) & (frame["gain_low"] > 0)).any():
            sentences = [f"Nothing clearly beats the direct estimates: {best} saves {gain}."]
        else:
            rank = "largest" if row.gain == frame["gain"].max() else "about as large as any"
            sentences = [f"The likely gain is {rank} for {best}, which saves {gain}."]
            gains = self.countries["gain"].unstack("method")[list(frame.index)]
            lead = gains.drop(columns=best).rsub(gains[best], axis=0)
            lead = lead.loc[:, lead.any()]  # the default may be one of the others
            tied = lead.columns[(lead.quantile(LOW) <= 0) | (lead.median() < NEGLIGIBLE)]
            if len(tied):
                sentences.append(f"These data cannot tell it apart from {listing(list(tied))}.")
        sentences.append(
            f"With {best}, {row.worse:.0%} of the areas are worse off, and the worst-served gets "
            f"{row.worst:.2f} times its direct error."
        )
        sentences.append(
            "It reports no error."
            if np.isnan(row.reported)
            else f"Its reported MSE is {row.reported:.0%} of the true one, and its 95% intervals "
            f"cover {row.coverage:.0%}."
        )
        sound = frame["coverage"][
            (frame["coverage"] >= SOUND) & (frame["gain"] > row.gain - SIMILAR)
        ]
        if not row.coverage >= POOR and len(sound):
            other = str((sound - 0.95).abs().idxmin())
            sentences.append(
                f"For intervals, prefer {other}: it saves {frame['gain'][other]:z.0%}, and they "
                f"cover {sound[other]:.0%}."
            )
        if "loss" in frame and frame["loss"].notna().any():
            sentences.insert(
                0,
                f"For decisions, {frame['loss'].idxmin()} has the least loss: "
                f"{frame['loss'].min():.0%} of that of the direct estimates.",
            )
        said = filter(None, [self._opening, *sentences, self._closing, *self.failures.values()])
        return " ".join(said).replace("(-", "(−").replace(" -", " −")

    def _rounded(self) -> pd.DataFrame:
        return self.to_frame().map("{:z.2f}".format).replace("nan", "–")

    def _caption(self) -> str:
        countries = len(self.countries.index.unique("country"))
        return f"A rehearsal in {countries} simulated countries. {self.verdict}"
