"""One refusal for all that a table leaves open: the roles, likely columns, and what to try."""

import re
from typing import Any

from .advice import Unsettled
from .headers import LIMITS, PRECISION, ROLES, SPREADS, level_in
from .layouts import usual_level
from .numbers import parsed
from .roles import Roles
from .selection import area_column, commonest, row_choices, words_for

NOT_MEASURED = re.compile(r"year|period|date|code|fips|(\b|_)id\b|ID$|^$", re.IGNORECASE)
HINTS = {"variance": r"var|^[dv]$|psi|mse", "se": r"err|sd|dev|se\b", "margin": r"marg|ci|±|\+/-"}


def require_roles(roles: Roles, level: float | None) -> None:
    table, places = roles.table, roles.places
    has_precision = places.keys() & SPREADS or places.keys() >= LIMITS.keys()
    if {"area", "estimate"} <= places.keys() and has_precision and not roles.rivals:
        return
    said, guess = [f"{table.name} leaves some columns open."], dict(places)
    numeric = [at for at in roles.free if _holds_numbers(roles, at)]
    measured = [at for at in numeric if not NOT_MEASURED.search(table.header[at])] or numeric

    def lacking(words: str, options: str, likely: list[int]) -> None:
        hint = f" Likely: {_described(roles, likely)}." if likely else ""
        said.append(f"- No column is clearly {words}. Name one with {options}.{hint}")

    for role, rivals in roles.rivals.items():
        table.place(table.header[rivals[0]], role)  # which refuses two of the very same name
        said.append(f"- It has {_described(roles, rivals)}. Choose between them with `{role}`.")
        guess[role] = rivals[0]
    if "area" not in guess:
        distinct = {at: len(set(table.texts(at, 1000))) for at in roles.free if table.header[at]}
        likely = [at for at in distinct if at not in measured and distinct[at] > 1]
        likely = sorted(likely or distinct, key=lambda at: (-distinct[at], at in numeric))
        lacking("the area", "`area`", likely)
        guess.update(zip(["area"], likely, strict=False))
    measured = [at for at in measured if at not in guess.values()]
    if "estimate" not in guess:
        likely = [at for at in measured if _spread_in(roles, at) is None]
        paired = [at for at in likely if roles.following(at)]
        # Whole numbers are more often counts than estimates.
        likely.sort(
            key=lambda at: (all(map(str.isdecimal, table.texts(at, 200))), at not in paired)
        )
        likely = [at for at in likely if at in paired or len(paired) < 2]
        lacking("the estimate", "`estimate`", likely)
        guess.update(zip(["estimate"], likely, strict=False))
    implied = [] if has_precision else roles.precision_of(guess.get("estimate"))
    if guess.keys() & LIMITS and not has_precision:
        for role in sorted(LIMITS.keys() - guess.keys()):
            likely = [at for at in measured if at != guess.get("estimate")]
            lacking(f"the {ROLES[role]}", f"`{role}`", likely)
            guess.update(zip([role], likely, strict=False))
    elif not guess.keys() & PRECISION and not implied:
        likely = [at for at in measured if at != guess.get("estimate")]
        likely = [at for at in likely if _spread_in(roles, at)] or likely
        options = "`variance`, `se`, `cv` or `margin`, or two with `lower` and `upper`"
        lacking("a variance or a standard error", options, likely)
        for at in likely[:1]:
            if (kind := _spread_in(roles, at) or "se") in SPREADS:
                guess[kind] = at
        if likely and not _spread_in(roles, likely[0]):
            said.append("  The header does not say which of these it is, so check the option.")

    attempt: dict[str, Any] = {r: table.header[at] for r, at in guess.items() if r not in places}
    spreads = {roles.meanings[at].role: at for at in implied} | guess
    if level is None and not spreads.keys() & {"variance", "se", "cv"} and not usual_level(table):
        for at in [spreads[role] for role in ("margin", "lower") if role in spreads][:1]:
            if level_in(table.header[at]) is None:
                said.append(f"- {table.header[at]!r} does not say its level. Set `level`.")
                attempt["level"] = 95
    others = [] if "area" in roles.named else roles.namers
    area = area_column(table, guess["area"], others) if "area" in guess else None
    if area is not None and (choices := row_choices(table, area, set(guess.values()))):
        said.append(f"- The areas repeat. {words_for(choices)}")
        attempt["where"] = commonest(table, choices)
    said.append(f"Its columns are {table.titles()}.")
    complete = {"area", "estimate"} <= guess.keys() and (implied or guess.keys() & PRECISION)
    raise Unsettled("\n".join(said), attempt if complete else None)


def _spread_in(roles: Roles, at: int) -> str | None:
    """The measure of precision that a header hints at."""
    if (role := roles.meanings[at].role) in PRECISION:
        return role
    title = roles.table.header[at]
    return next(
        (r for r, hint in HINTS.items() if re.search(rf"(\b|_)({hint})", title, re.I)), None
    )


def _holds_numbers(roles: Roles, at: int) -> bool:
    texts = [text for text in roles.table.texts(at, 200) if text]
    found = [
        parsed(text, ".") if parsed(text, ",") is None else parsed(text, ",") for text in texts
    ]
    return 2 * sum(value is not None and value == value for value in found) > len(texts)


def _described(roles: Roles, places: list[int]) -> str:
    """With the label of any column whose header is only a code."""
    header, labels = roles.table.header, roles.table.labels
    if all(labels[at] in header[at] for at in places):
        return roles.table.titles(places)
    return ", ".join(f"{header[at]!r} ({labels[at]})" for at in places)
