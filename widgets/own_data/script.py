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
AS_A_RESULT = """if not isinstance(result, sk.Estimates):
    estimate, mse = getattr(result, "estimate", result), getattr(result, "mse", np.nan)
    estimate, mse = np.broadcast_arrays(estimate, mse)
    result = sk.Estimates(direct=direct, estimate=estimate, mse=mse)"""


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
    own = [name for name, method in analysis.methods.items() if method.is_users]
    if analysis.method in own or (own and seed is not None):
        lines.append("# Here `methods` is the dict of your functions that the Workbench was given.")
    if analysis.method in own:
        lines.append(f"result = methods[{analysis.method!r}](direct{arguments})")
        if output is not None:
            lines = ["import numpy as np", *lines, AS_A_RESULT]
    else:
        lines.append(f"result = sk.{analysis.call.func.__name__}(direct{arguments})")
    lines.append("print(result)")
    if own:
        usual = {name: to for name, to in (analysis.rehearsed or {}).items() if name not in own}
        more += f", methods=methods | {usual}"
    if output is not None:
        lines.append(f"sk.write_estimates(result, {output!r})")
    if seed is not None:
        lines += [
            "",
            f"rehearsal = sk.rehearse(direct{more}{kind}, rng={seed})",
            "print(rehearsal)",
        ]
    return "\n".join(lines) + "\n"
