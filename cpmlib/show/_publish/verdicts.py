"""Show claims with their verdicts, and hand them to the book's scoreboard."""

import inspect
import math
import re
import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ..._support import checks as check
from ..._support.progress import in_notebook
from ...analysis.estimate import Estimate, Unresolved
from ...claims import CORRECTED, DEPENDS, NOT_REPRODUCED, REPRODUCED, UNDECIDED, Check, Claim
from .changes import announce, since_published
from .page import publish, text, without_a_value
from .wording import entry

MARKS = {REPRODUCED: "✓", CORRECTED: "±", NOT_REPRODUCED: "✗", UNDECIDED: "?", DEPENDS: "⇄"}
# Only what the paper has found can be reproduced.
PASSED = {"suggestion": "borne out by our test", "ours": "found"}
# As Python prints one, and not as in math.inf, float("nan"), gamma=inf or \inf.
NO_NUMBER = re.compile(r"""(?<![\w.\\"'])(nan|(?<!gamma=)(?<!r_c=)inf)\b""")


def verdicts(*claims: Claim, edits: Sequence[str] = ()) -> None:
    """Show each claim's verdict in a line, and below them a folded table of the measurements.

    Each verdict is marked as not the book's if the chapter's parameters, functions or rules are no
    longer as it published them, or with any `edits`, as `show.edits` lists them.
    """
    for claim in claims:
        check.instance("claims", claim, Claim)
    announce(changes := since_published(sys._getframe(1).f_globals))
    rows = [as_row(claim, [*edits, *changes]) for claim in claims]
    if not in_notebook():
        print(as_table(rows))
        return
    lines = [f"- {row['text']} **{_verdict(row, ' ')}**" for row in rows]
    table = as_table(row | {"numbers": row["numbers"] + _anchor(row["name"])} for row in rows)
    folded = f":::{{dropdown}} The numbers\n\n{table}\n\n:::"  # <details> loses the maths
    publish("\n".join([*lines, "", folded]), claims=rows)


def conclusion(
    markdown: str, *evidence: Check | Claim, quote: Mapping[str, str] | None = None
) -> None:
    """Show prose that draws a conclusion, but only if the `evidence` bears it out.

    Each check must hold, each claim must have the verdict that it was written for, and no number
    in the prose may be unknown or infinite. Otherwise the plain numbers are shown in its place.
    `quote` names results, as text, that other pages of the book may repeat while it stands.
    A notice comes first if the chapter's experiment is no longer the one that it published.
    """
    check.instance("markdown", markdown, str)
    check.instance("quote", quote, Mapping, type(None))
    if not evidence:
        raise ValueError("evidence must hold at least one Check or Claim, got none")
    lacks_a_number = any(entry(value) in markdown for value in without_a_value)
    borne_out = not lacks_a_number and not NO_NUMBER.search(markdown)
    numbers, claims = [], []
    for one in evidence:
        check.instance("evidence", one, Check, Claim)
        if isinstance(one, Check):
            borne_out &= one.holds
            numbers.append(f"- {_measured(one)}")
        else:
            borne_out &= one.verdict == one.written_for
            numbers += [f"- {_measured(each)}, for “{entry(one.text)}”" for each in one.checks]
            claims.append(one)
    announce(since_published(sys._getframe(1).f_globals))
    if borne_out:
        names = [_name(claim) for claim in claims]
        prose = inspect.cleandoc(markdown) + "".join(map(_anchor, names))
        publish(prose, quoted=dict(quote or {}), tests=names)
    else:
        opening = "This run does not bear out the conclusion that stood here. It gives:"
        text("\n".join([opening, "", *numbers]))


def as_row(claim: Claim, edits: Sequence[str] = ()) -> dict[str, Any]:
    """What the table and the scoreboard need of a claim, as plain data."""
    words = [f"**{entry(claim.text)}**", entry(claim.note)]
    numbers = [_line(one, "paper" if claim.from_paper else "expected") for one in claim.checks]
    if claim.needs_correction:
        numbers.append(f"*Correction:* {entry(claim.correction)}")
        numbers += [_line(one, "expected") for one in claim.corrected]
    return {
        "name": _name(claim),
        "claim": " ".join(words).strip(),
        "text": entry(claim.text),
        "note": entry(claim.note),
        "correction": entry(claim.correction),
        "numbers": "<br>".join(numbers),
        "verdict": claim.verdict,
        "depends_on": [entry(choice) for choice in claim.depends_on],
        "written_for": claim.written_for,
        "kind": claim.kind if claim.from_paper else "ours",
        "edited": bool(edits),
        "decided_by": _as_numbers(min(claim.checks, key=lambda one: _rank(one, claim))),
    }


def as_table(rows: Iterable[dict[str, Any]]) -> str:
    """Rows as a Markdown table."""
    lines = ["| claim | ours, with its 95% interval | verdict |", "| --- | --- | --- |"]
    lines += [f"| {row['claim']} | {row['numbers']} | {_verdict(row, '<br>')} |" for row in rows]
    return "\n".join(lines)


def verdict_in_words(row: dict[str, Any]) -> str:
    passed = row["verdict"] == REPRODUCED
    return PASSED.get(row["kind"], REPRODUCED) if passed else row["verdict"]


def _verdict(row: dict[str, Any], gap: str) -> str:
    verdict = f"{MARKS[row['verdict']]}\N{NO-BREAK SPACE}{verdict_in_words(row)}"
    if row["depends_on"]:
        verdict += f": {'; '.join(row['depends_on'])}"
    if row["edited"]:
        verdict += f"{gap}(for your experiment, not the book's)"
    elif row["verdict"] != row["written_for"]:
        verdict += f"{gap}(the text was written for: {row['written_for']})"
    return verdict


def _name(claim: Claim) -> str:
    return "-".join(["claim", *re.findall("[a-z0-9]+", claim.text.lower())[:9]])


def _anchor(name: str) -> str:
    """Unseen in a notebook. The site makes it a link between this place and the scoreboard."""
    return f'<span data-claim="{name}"></span>' if in_notebook() else ""


def _rank(one: Check, claim: Claim) -> tuple[bool, ...]:
    """The check that tells most about the verdict comes first."""
    outcomes = [one, *map(one.choose, claim.depends_on)]
    return not any(each.fails for each in outcomes), one.holds


def _as_numbers(one: Check) -> dict[str, Any]:
    def number(x: float | None) -> float | None:  # JSON has no infinity
        return x if x is not None and math.isfinite(x) else None

    def interval(ours: Estimate) -> list[float | None]:
        return [number(x) for x in (ours.value, ours.low, ours.high)]

    return {
        "ours": interval(one.ours),
        "others": [interval(other) for _, other in one.choices],
        "band": [number(one.low), number(one.high)],
        "target": number(one.target),
        "rival": number(one.rival_predicts),
    }


def _estimate(ours: Estimate) -> str:
    words = entry(ours.value if ours.low == ours.high else ours)
    if isinstance(ours, Unresolved):
        words += ", unresolved"
    return words.replace(" ", "\N{NO-BREAK SPACE}")


def _measured(one: Check) -> str:
    return f"{entry(one.quantity)}: {_estimate(one.ours)}"


def _line(one: Check, source: str) -> str:
    if one.paper.startswith(("above", "below")):  # a bound is our reading, not the paper's number
        source = "needed"
    beside = f"{source}: {entry(one.paper)}"
    if one.rival:
        beside += f"; rival “{entry(one.rival)}”: {entry(one.rival_predicts)}"
        if not one.tells and not math.isnan(one.rival_predicts):
            beside += ", which would pass too"
    others = "".join(f". With {entry(name)}: {_estimate(other)}" for name, other in one.choices)
    return f"{_measured(one)} ({beside}){others}"
