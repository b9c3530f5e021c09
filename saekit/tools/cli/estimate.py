"""`saekit estimate`: from a table of direct estimates to better ones."""

import argparse
import re
import sys
from pathlib import Path

from ...errors import InputError
from ...policy.loss import Loss
from ..analysis.analysis import Analysis, map_for, table_in
from ..methods import METHODS
from ..reading.estimates import ROLES
from .output import check_destination, print_table, save

READING = [*ROLES, "auxiliary", "level", "cv_unit", "totals", "decimal", "sheet", "encoding"]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="CSV, TSV or xlsx, with a row for each area")
    add("--method", choices=METHODS, default="composite", help="default: composite")
    add("--neighbours", metavar="FILE", help="pairs of neighbours, a .gal file, or GeoJSON")
    add("--rings", metavar="H", type=int, help="for the rings method; default: 2")
    add(
        "--auxiliary",
        metavar="COLUMN",
        nargs="+",
        action="extend",
        default=[],
        help="exact variables",
    )
    add("--rehearse", action="store_true", help="also try every method on simulated countries")
    add("-o", "--output", metavar="OUT", type=Path, help="write .csv, .xlsx, or an .html report")

    add = parser.add_argument_group("for the policy method").add_argument
    add("--threshold", metavar="T", type=float, help="the value beyond which action is due")
    add(
        "--penalty", metavar="R", type=float, help="the cost of a miss over that of needless action"
    )
    add("--act", choices=("above", "below"), help="default: above")

    add = parser.add_argument_group("if the file leaves them open").add_argument
    for role, meaning in ROLES.items():
        add(f"--{role}", metavar="COLUMN", help=f"the column of the {meaning}")
    add("--level", type=float, help="the confidence level of the margin of error, such as 90")
    add("--cv-unit", choices=("percent", "fraction"))
    add(
        "--totals",
        choices=("drop", "keep"),
        default="drop",
        help="rows such as Total; default: drop",
    )
    add("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark: . or ,")
    add("--sheet", help="the workbook's sheet")
    add("--encoding", help="such as cp1250, if FILE is not Unicode")


def run(options: argparse.Namespace) -> None:
    loss = _loss(options)
    if options.rings is not None and options.method != "rings":
        raise InputError("--rings goes with --method rings.")
    if options.output is not None:
        check_destination(options.output, [options.file, options.neighbours])

    direct = table_in(options.file, **{name: getattr(options, name) for name in READING})
    geography, heard = (
        (None, []) if options.neighbours is None else map_for(direct, options.neighbours)
    )
    rings = 2 if options.rings is None else options.rings
    analysis = Analysis.of(direct, options.method, geography, rings, loss)
    said = [*direct.remarks, *heard, *analysis.warnings, analysis.headline]
    remarks = [with_flags(remark) for remark in dict.fromkeys(said)]
    rehearsal = analysis.rehearsal if options.rehearse else None

    if options.output is not None:
        save(options.output, analysis, Path(options.file).name, remarks, rehearsal)
    else:
        print_table(analysis)
    careful = ["", "Cautions:", *(f"- {with_flags(words)}" for words in analysis.cautions)]
    rehearsed = [] if rehearsal is None else ["", rehearsal]
    print(*remarks, *careful, *rehearsed, sep="\n", file=sys.stderr)


def with_flags(message: str) -> str:
    """The library's messages name its arguments. Here they are flags."""
    arguments = "|".join([*READING, "neighbours"])
    return re.sub(rf"`({arguments})`", lambda m: "--" + m[1].replace("_", "-"), message)


def _loss(options: argparse.Namespace) -> Loss | None:
    if options.method != "policy":
        if (options.threshold, options.penalty, options.act) != (None, None, None):
            raise InputError("--threshold, --penalty and --act go with --method policy.")
        return None
    if options.threshold is None or options.penalty is None:
        raise InputError("--method policy needs both --threshold and --penalty.")
    return Loss(threshold=options.threshold, penalty=options.penalty, act=options.act or "above")
