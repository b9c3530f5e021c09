"""`saekit estimate`: from a table of direct estimates to better ones."""

import argparse
import os
import shlex
import subprocess
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, get_args

from ..core.errors import InputError
from ..methods import METHODS, methods_that_take
from ..own_data.advice import reworded
from ..own_data.analysis import Analysis, table_in
from ..own_data.neighbours import MAP_OPTIONS, map_for
from ..policy.loss import Loss
from ..reading.headers import ROLES
from ..safeguards.kind_of_table import Kind
from .output import check_destination, print_table, save_as_asked

READING = [*ROLES, "auxiliary", "level", "cv_unit", "totals", "decimal", "sheet", "encoding"]
READING += ["where"]


class _Where(argparse.Action):
    def __call__(self, parser: Any, options: Any, given: Any, typed: str | None = None) -> None:
        column, equals, value = given.partition("=")
        if not equals:
            parser.error(f"--where takes COLUMN=VALUE, such as year=2023, not {given!r}")
        options.where = options.where or {}
        options.where.setdefault(column, []).append(value)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="the table: text, xlsx, xls, ods, Stata or parquet")
    add(
        "--kind",
        choices=get_args(Kind),
        help="what the estimates are; by default their numbers and header decide",
    )
    add(
        "--method",
        choices=METHODS,
        default="default",
        help="the default is the one that suits the kind, with intervals fit to publish",
    )
    add(
        "--neighbours",
        metavar="FILE",
        help="a map: GeoJSON, TopoJSON, a GeoPackage or a shapefile; or neighbours: a table of "
        "pairs or lists, a matrix, GAL, GWT or an INLA graph",
    )
    add("--rings", metavar="H", type=int, help="for the rings method; default: 2")
    add(
        "--auxiliary",
        metavar="COLUMN",
        nargs="+",
        action="extend",
        default=[],
        help="exact variables: numbers, or categories",
    )
    add(
        "--benchmark",
        metavar="COLUMN",
        nargs="?",
        const="",
        help="make the estimates add up to the direct one for the nation, or for each region that "
        "COLUMN names",
    )
    add("--rehearse", action="store_true", help="also try every method on simulated countries")
    add("-o", "--output", metavar="OUT", type=Path, help="write .csv, .xlsx, or an .html report")

    add = parser.add_argument_group("if the map leaves them open").add_argument
    add("--map-key", metavar="KEY", help="the map's property to join by; id for a Feature's own")
    add("--map-column", metavar="COLUMN", help="the table's column to join by")
    add("--map-layer", metavar="LAYER", help="the layer, if the map has several")
    add("--map-tolerance", metavar="GAP", type=float, help="the widest gap that is still a border")
    add("--map-sheet", metavar="SHEET", help="the sheet, if the neighbours are in a workbook")
    add("--map-encoding", metavar="ENCODING", help="such as cp1250, if the map is not Unicode")

    add = parser.add_argument_group("for the policy method").add_argument
    add("--threshold", metavar="T", type=float, help="the value beyond which action is due")
    add(
        "--penalty", metavar="R", type=float, help="the cost of a miss over that of needless action"
    )
    add("--act", choices=("above", "below"), help="default: above")

    add = parser.add_argument_group("if the file leaves them open").add_argument
    for role, meaning in ROLES.items():
        add(f"--{role}", metavar="COLUMN", help=f"the column of the {meaning}")
    add(
        "--where",
        metavar="COLUMN=VALUE",
        action=_Where,
        help="read only these rows, such as year=2023; may be repeated",
    )
    add("--level", type=float, help="the confidence level of the margin or limits, such as 90")
    add("--cv-unit", choices=("percent", "fraction"))
    add(
        "--totals",
        choices=("drop", "keep"),
        help="rows that are or may be totals; by default only the clear ones are dropped",
    )
    add("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark: . or ,")
    add("--sheet", help="the workbook's sheet")
    add("--encoding", help="such as cp1250, if FILE is not Unicode")


def run(options: argparse.Namespace) -> None:
    loss = _loss(options)
    for setting in ("rings", "kind"):
        if getattr(options, setting) is not None and not METHODS[options.method].takes(setting):
            raise InputError(f"--{setting} goes with --method {_taking(setting)}.")
    joining = {name: getattr(options, name) for name in MAP_OPTIONS}
    if options.neighbours is None and set(joining.values()) != {None}:
        raise InputError("The options that start with --map go with --neighbours.")
    if options.output is not None:
        options.output = options.output.expanduser()
        check_destination(options.output, [options.file, options.neighbours])

    reading = {name: getattr(options, name) for name in READING}
    direct = table_in(options.file, regions=options.benchmark or None, **reading)
    geography, heard = (
        (None, []) if options.neighbours is None else map_for(direct, options.neighbours, **joining)
    )
    rings = 2 if options.rings is None else options.rings
    settings = geography, rings, loss, options.kind, options.benchmark is not None
    analysis = Analysis.of(direct, options.method, *settings)
    said = [*direct.remarks, *heard, *analysis.warnings, analysis.headline]
    remarks = [with_options(remark) for remark in dict.fromkeys(said)]
    rehearsal = analysis.rehearsal if options.rehearse else None

    if options.output is not None:
        save_as_asked(options.output, analysis, Path(options.file).name, remarks, rehearsal)
    else:
        print_table(analysis)
    rehearsed = [] if rehearsal is None else ["", rehearsal]
    print(*remarks, *analysis.remarks_on_use, *rehearsed, sep="\n", file=sys.stderr)


def with_options(message: str | InputError) -> str:
    """The library's messages name its arguments. Here they are options."""
    names = {name: _option(name) for name in [*READING, *MAP_OPTIONS, "neighbours"]}
    return reworded(message, names | {"read_geography": "--neighbours", "regions": "--benchmark"})


def command_with(arguments: Sequence[str], attempt: Mapping[str, Any]) -> str:
    """The command as it was typed, with the options that a refusal proposes."""
    words = ["saekit", *arguments]
    for name, given in attempt.items():
        for value in map("=".join, given.items()) if name == "where" else [str(given)]:
            words += (
                [f"{_option(name)}={value}"] if value.startswith("-") else [_option(name), value]
            )
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)


def _option(name: str) -> str:
    return "--" + name.replace("_", "-")


def _taking(setting: str) -> str:
    return " or ".join(methods_that_take(setting))


def _loss(options: argparse.Namespace) -> Loss | None:
    if not METHODS[options.method].takes("loss"):
        if (options.threshold, options.penalty, options.act) != (None, None, None):
            raise InputError(
                f"--threshold, --penalty and --act go with --method {_taking('loss')}."
            )
        return None
    if options.threshold is None or options.penalty is None:
        raise InputError(f"--method {options.method} needs both --threshold and --penalty.")
    return Loss(threshold=options.threshold, penalty=options.penalty, act=options.act or "above")
