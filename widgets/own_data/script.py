"""An analysis as the saekit calls that repeat it."""

from collections.abc import Mapping
from typing import Any

from saekit.own_data.analysis import Analysis
from saekit.own_data.neighbours import MAP_OPTIONS

# The arguments that the script has in variables.
VARIABLES = {
    "geography": "geography",
    "loss": "loss",
    "auxiliary": "direct.auxiliary",
    "covariates": "direct.auxiliary",
}


def script(
    analysis: Analysis,
    table: str,
    neighbours: str | None,
    options: Mapping[str, Any],
    map_options: Mapping[str, Any],
    seed: int | None,
    output: str | None,
) -> str:
    """`table` and `neighbours` are code for the files. With a `seed`, it ends in a rehearsal."""
    settings = "".join(f", {name}={value!r}" for name, value in options.items())
    lines = ["import saekit as sk", "", f"direct = sk.read_estimates({table}{settings})"]
    more = ""
    if neighbours is not None:
        joining = "".join(f", {MAP_OPTIONS[k]}={value!r}" for k, value in map_options.items())
        lines.append(f"geography = sk.read_geography({neighbours}, names=direct.names{joining})")
        more += f", geography, rings={analysis.rings}"
    if analysis.loss is not None:
        lines.append(f"loss = sk.{analysis.loss!r}")
        more += ", loss=loss"
    kind = "" if analysis.kind is None else f", kind={analysis.kind!r}"
    arguments = "".join(
        f", {name}={'None' if value is None else VARIABLES.get(name) or repr(value)}"
        for name, value in analysis.call.keywords.items()
    )
    lines += [f"result = sk.{analysis.call.func.__name__}(direct{arguments})", "print(result)"]
    if output is not None:
        lines.append(f"sk.write_estimates(result, {output!r})")
    if seed is not None:
        lines += [
            "",
            f"rehearsal = sk.rehearse(direct{more}{kind}, rng={seed})",
            "print(rehearsal)",
        ]
    return "\n".join(lines) + "\n"
