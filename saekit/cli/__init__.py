"""The `saekit` command."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from .. import __version__
from ..core.errors import InputError, Unsettled
from . import estimate, reproduce
from .lab import open_lab
from .lesson_copies import copy_lessons, copy_pack
from .output import print_text

DEFAULT_FOLDER = "saekit-lessons"
DEFAULT_PACK = "saekit-pack"
HINTS = {
    "lab": " (JupyterLab's options go after --)",
    "estimate": " (saekit estimate --help lists the options)",
}


def main(arguments: Sequence[str] | None = None) -> int:
    ours = list(sys.argv[1:] if arguments is None else arguments)
    for_jupyter: list[str] = []
    if ours[:1] == ["lab"] and "--" in ours:
        ours, for_jupyter = ours[: ours.index("--")], ours[ours.index("--") + 1 :]

    parser = _parser()
    options, unknown = parser.parse_known_args(ours)
    if unknown:
        hint = HINTS.get(options.command, "")
        parser.error(f"unrecognised arguments: {' '.join(unknown)}{hint}")
    if options.command is None:
        parser.print_help()
        return 0
    try:
        if options.command == "estimate":
            estimate.run(options)
            return 0
        if options.command == "reproduce":
            return reproduce.run(options)
        folder = options.folder.expanduser()
        copy = copy_pack if options.command == "pack" else copy_lessons
        print_text(f"{copy(folder)}\n")
        if options.command == "lab":
            open_lab(folder, for_jupyter)
    except InputError as error:
        print(f"saekit: {estimate.with_options(error)}", file=sys.stderr)
        if isinstance(error, Unsettled) and error.attempt:
            print(f"Try: {estimate.command_with(ours, error.attempt)}", file=sys.stderr)
        return 2
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="saekit", description="Lessons on composite small-area estimation."
    )
    parser.add_argument("--version", action="version", version=f"saekit {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")
    promise = "A file that is already there is never overwritten."

    lessons = commands.add_parser(
        "lessons",
        help="copy the lessons to a folder",
        description=f"Copy the lessons, the glossary and the formula sheet to FOLDER. {promise}",
    )
    lessons.add_argument("folder", metavar="FOLDER", type=Path, help="made if it does not exist")

    lab = commands.add_parser(
        "lab",
        help="copy the lessons and open them in JupyterLab",
        usage="saekit lab [FOLDER] [-- JUPYTER ARGS]",
        description=f"Copy the lessons to FOLDER and open the first in JupyterLab. {promise}",
        epilog="Example: saekit lab course -- --no-browser --port 8890",
    )
    pack = commands.add_parser(
        "pack",
        help="copy the lecturer's pack to a folder",
        description=f"Copy the slides and the rest of the lecturer's pack to FOLDER. {promise}",
    )
    for command, default in ((lab, DEFAULT_FOLDER), (pack, DEFAULT_PACK)):
        command.add_argument(
            "folder",
            metavar="FOLDER",
            type=Path,
            nargs="?",
            default=default,
            help=f"default: {default}",
        )

    about = "improve a table of direct estimates"
    estimate.add_arguments(
        commands.add_parser(
            "estimate",
            help=about,
            usage="saekit estimate FILE [options]",
            description=f"{about.capitalize()}. A terminal gets aligned columns, and a pipe CSV.",
            allow_abbrev=False,  # an abbreviation would break when an option is added
        )
    )

    about = "recompute the tables of the kit's five sources"
    reproduce.add_arguments(
        commands.add_parser(
            "reproduce",
            help=about,
            description=f"{about.capitalize()}, and print each figure beside the kit's with a "
            "verdict. A summary comes last, or alone with --summary.",
            epilog="The exit status is 1 if an exact figure differs for no known reason.",
            allow_abbrev=False,
        )
    )
    return parser
