"""`saekit reproduce`: the sources' printed figures beside the kit's."""

import argparse

from .output import print_text

INTERRUPTED = 130  # what a shell reports for Ctrl-C


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "sources",
        metavar="SOURCE",
        nargs="*",
        help="utah, longford-spatial, ciginas, costa or longford-policy; default: all five",
    )
    parser.add_argument(
        "--summary",
        action="store_true",
        help="print only how many figures of each table agree; it takes just as long",
    )


def run(options: argparse.Namespace) -> int:
    """1 if an exact figure differs for no known reason, and otherwise 0."""
    try:
        return _report(options.sources, summary_only=options.summary)
    except KeyboardInterrupt:
        return INTERRUPTED


def _report(names: list[str], *, summary_only: bool) -> int:
    from ..reproduction import report  # slow to import, and only this command needs them
    from ..reproduction.figures import Kind
    from ..reproduction.sources import chosen, reproduce

    sources = chosen(names)
    # The exact tables are quick and decide the status, so they never depend on the reader staying.
    exact = list(reproduce(sources, Kind.EXACT))
    status, results = int(report.failures(exact) > 0), []
    if not summary_only and not print_text(report.OPENING):
        return status
    for kind in Kind:
        tables = exact if kind is Kind.EXACT else reproduce(sources, kind)
        for position, result in enumerate(tables):
            results.append(result)
            heading = "" if position else report.heading(kind)
            if not summary_only and not print_text(heading + report.table_text(result)):
                return status
    if not summary_only:
        print_text(report.left_out_text(sources))
    print_text(report.summary_text(results))
    return status
