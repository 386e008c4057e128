"""The roles of a table's inputs and final uses: from their labels, or else from their figures and their order.

A wrong guess between two kinds of income, or two buyers, leaves GDP as it is. One that would change GDP is made only
if the printed value added, or two separate signs, support it. Otherwise the user is asked.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from . import words
from .flows import SUPPLIES, Flows, Line
from .roles import GIVEN, GUESS, LIKELY, SURE, Role
from .sums import misfit, weights

_MOST_GUESSES = 10  # on each side; beyond that it asks
_SLIGHT = 0.002  # of output; too little to ask about
ASK = Role("", "")


def _in_value_added(flows: Flows) -> dict[Line, bool]:
    """Whether each input is a part of the printed value added. It is empty if none is printed that they explain."""
    values = np.array([line.values for line in flows.inputs])
    usual = np.array([line.hint not in SUPPLIES and not line.final.any() for line in flows.inputs], float)
    others = set(range(len(flows.grid.values))) - set(flows.rows)
    for n in sorted(others) if len(values) < 30 else ():
        printed = flows.grid.values[n, flows.columns]
        if words.role_of(flows.grid.labels[0][n], words.INPUTS) == "value added":
            found = weights(values, printed, usual, printed, flows.noise)
            if found.min() >= 0 and misfit(found @ values - printed, printed, flows.noise) < 1e-3:
                return dict(zip(flows.inputs, found > 0, strict=True))
    return {}


def _guess_input(line: Line, known: set[str], flows: Flows) -> Role:
    share, added = line.values.sum() / flows.output.sum(), _in_value_added(flows).get(line)
    imported = "imports" in known or any(use.hint == "imports" or _comes_off(use, flows) for use in flows.uses)
    imported |= any(other.final.any() for other in flows.inputs)
    traded = any(use.hint == "exports" and use.values.min() >= 0 for use in flows.uses)
    if traded and not imported and not added and share > _SLIGHT and line.values.min() >= 0:  # some row has them
        rivals = [x for x in flows.inputs if not x.hint and not _in_value_added(flows).get(x) and x.values.min() >= 0]
        return Role("imports", GUESS, "No other line could be.") if added is not None and len(rivals) == 1 else ASK
    if not added and (line.final.any() or added is not None):
        return _import_or_tax(line, known, flows)
    if abs(share) < 0.03 and line.values.min() < 0:
        return Role("production tax", GUESS, "It is small, and negative in places.")
    if not known & {"labour", "value added"} and share > 0.05:
        return Role("labour", GUESS, "It is the first large income.")
    return Role("capital", GUESS, "It is an income, and no wage.")


def _import_or_tax(line: Line, known: set[str], flows: Flows) -> Role:
    """Imports are large and go mostly to industries. Taxes are small, fall mostly on final users, or are negative."""
    reason = "Final users pay it too." if line.final.any() else "It is no part of the printed value added."
    share, whole = line.values.sum() / flows.output.sum(), line.values.sum() + line.final.sum()
    if line.values.min() < 0 or abs(whole) < _SLIGHT * flows.output.sum():
        return Role("product tax", GUESS, reason)
    signs = (share > 0.03, line.values.sum() > 0.45 * whole if line.final.any() else "imports" not in known)
    return Role("imports" if all(signs) else "product tax", GUESS, reason) if signs[0] == signs[1] else ASK


def _comes_off(line: Line, flows: Flows) -> bool:
    gross = np.abs(line.values).sum()
    return bool(line.values.sum() < -0.9 * gross and gross > 0.01 * flows.output.sum())


def _guess_use(line: Line, known: set[str], flows: Flows) -> Role:
    values, gross = line.values, np.abs(line.values).sum()
    if abs(values.sum()) < 0.01 * gross and gross > 0.02 * flows.output.sum():
        return Role("margin", GUESS, "It adds up to nothing.")
    largest = values.sum() <= min(other.values.sum() for other in flows.uses)
    if _comes_off(line, flows) and (largest or "imports" in known):
        return ASK if "imports" in known else Role("imports", GUESS, "It comes off the uses.")
    if values.clip(max=0).sum() < -0.05 * gross:
        return Role("inventories", GUESS, "It is negative in places.")
    if "household" not in known or (
        values.sum() < 0.02 * flows.output.sum() and _follows_households(line, known, flows)
    ):
        return Role("household", GUESS, "Households usually come first.")
    stocks_follow = any(_is_mixed(later.values) for later in flows.uses[flows.uses.index(line) + 1 :])
    role = next((role for role in ("government", "investment") if role not in known), "exports")
    role = "exports" if "inventories" in known else "investment" if role == "exports" and stocks_follow else role
    return Role(role, GUESS, "It stands where that use usually does.")


def _follows_households(line: Line, known: set[str], flows: Flows) -> bool:
    """Whether it stands where the non-profit bodies do: before the government, and before investment."""
    before = {other.hint for other in flows.uses[: flows.uses.index(line)]}
    return "government" not in known and "investment" not in before


def _is_mixed(values: np.ndarray) -> bool:
    """Whether a use is negative in places, as changes in inventories are."""
    return bool(0.05 < -values.clip(max=0).sum() / (np.abs(values).sum() or 1.0) < 0.95)


def _public(lines: Sequence[Line], flows: Flows) -> Line | None:
    """With no government among the uses, the largest consumption that is not plainly the households'."""
    consuming = [line for line in lines if line.hint == "household"]
    vague = [line for line in consuming if not words.role_of(line.labels, words.USES, general=False)]
    if not vague or len(vague) == len(consuming) or any("government" in line.hint or not line.hint for line in lines):
        return None
    largest = max(vague, key=lambda line: line.values.sum())
    return largest if largest.values.sum() > 0.02 * flows.output.sum() else None


def line_roles(flows: Flows, names: Sequence[Sequence[str]], given: Mapping[str, str]) -> dict[str, Role]:
    """The role of each input and each use, by the `names` of each side. It is blank where the user must say."""
    roles: dict[str, Role] = {}
    public = _public(flows.uses, flows)
    for side, lines, guess in zip(names, (flows.inputs, flows.uses), (_guess_input, _guess_use), strict=True):
        own = {name: Role(given[name], GIVEN) for name in side if name in given}
        for name, line in zip(side, lines, strict=True):
            if line is public:
                own.setdefault(name, Role("government", GUESS, "It is consumption, and the households' is elsewhere."))
            elif line.hint:
                own.setdefault(name, Role(line.hint, SURE, "Its label, and its place in the totals."))
        for n in (n for n, name in enumerate(side) if name not in own):
            before, after = (next((x.hint for x in run if x.hint), "") for run in (lines[n::-1], lines[n:]))
            if before == after != "" and before not in SUPPLIES and len(side) > 12:
                own[side[n]] = Role(before, LIKELY, "It stands among others of that kind.")
        unknown = len(set(side) - set(own))
        for name, line in zip(side, lines, strict=True):
            if name not in own:
                known = {role.role for role in own.values()}
                own[name] = guess(line, known, flows) if unknown <= _MOST_GUESSES else ASK
        roles |= {name: own[name] for name in side}
    return roles
