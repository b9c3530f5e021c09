"""An analysis as the saekit calls that repeat it."""

from collections.abc import Mapping
from typing import Any

from saekit.tools import MAP_OPTIONS, Analysis

CALLS = {
    "default": "sk.estimate(direct{covariates}{kind})",
    "composite": "sk.composite(direct)",
    "rings": "sk.ring_composite(direct, geography, rings={rings}{auxiliary})",
    "fay-herriot": "sk.fay_herriot(direct{covariates})",
    "classic": "sk.classic_composite(direct)",
    "alternative": "sk.alternative_composite(direct)",
    "policy": "sk.policy_estimate(direct, loss{auxiliary})",
    "hierarchical": "sk.hierarchical_composite(direct{covariates})",
}


def script(
    analysis: Analysis,
    table: str,
    neighbours: str | None,
    options: Mapping[str, Any],
    map_options: Mapping[str, Any],
    seed: int | None,
) -> str:
    """`table` and `neighbours` are code for the files. With a `seed`, it ends in a rehearsal."""
    settings = "".join(f", {name}={value!r}" for name, value in options.items())
    lines = ["import saekit as sk", "", f"direct = sk.read_estimates({table}{settings})"]
    given = "" if analysis.direct.auxiliary is None else ", {}=direct.auxiliary"
    auxiliary, more = given.format("auxiliary"), ""
    if neighbours is not None:
        joining = "".join(f", {MAP_OPTIONS[k]}={value!r}" for k, value in map_options.items())
        lines.append(f"geography = sk.read_geography({neighbours}, names=direct.names{joining})")
        more += f", geography, rings={analysis.rings}"
    if analysis.loss is not None:
        lines.append(f"loss = sk.{analysis.loss!r}")
        more += ", loss=loss"
    kind = "" if analysis.kind is None else f", kind={analysis.kind!r}"
    call = CALLS[analysis.method]
    if (analysis.method == "composite" and given) or ("geography" in call and neighbours is None):
        call = "sk.ring_composite(direct, None, rings=1{auxiliary})"
    call = call.format(
        rings=analysis.rings, auxiliary=auxiliary, covariates=given.format("covariates"), kind=kind
    )
    lines += [f"result = {call}", "print(result)"]
    if analysis.has_intervals:
        lines.append(
            'print(result.to_frame()[["each_low", "each_high"]])  # for each area by itself'
        )
    if seed is not None:
        lines += [
            "",
            f"rehearsal = sk.rehearse(direct{more}{auxiliary}{kind}, rng={seed})",
            "print(rehearsal)",
        ]
    return "\n".join(lines) + "\n"
