"""Show claims with their verdicts, and hand them to the book's scoreboard."""

from collections.abc import Iterable
from typing import Any

from .. import _checks as check
from ..claims import CORRECTED, NOT_REPRODUCED, REPRODUCED, UNDECIDED, Check, Claim
from ._notebook import entry, in_notebook

MARKS = {REPRODUCED: "✓", CORRECTED: "±", NOT_REPRODUCED: "✗", UNDECIDED: "?"}


def verdicts(*claims: Claim) -> None:
    """Show a table of claims, each with its measurements and its verdict."""
    for claim in claims:
        check.instance("claims", claim, Claim)
    rows = [as_row(claim) for claim in claims]
    if in_notebook():
        from IPython.display import display

        display({"text/markdown": as_table(rows)}, metadata={"claims": rows}, raw=True)
    else:
        print(as_table(rows))


def as_row(claim: Claim) -> dict[str, Any]:
    """What the table and the scoreboard need of a claim, as plain data."""
    words = [f"**{entry(claim.text)}**", entry(claim.note)]
    numbers = [_line(one, "paper" if claim.from_paper else "expected") for one in claim.checks]
    if claim.corrected and any(one.fails for one in claim.checks):
        numbers.append(f"*Correction:* {entry(claim.correction)}")
        numbers += [_line(one, "expected") for one in claim.corrected]
    return {
        "claim": " ".join(words).strip(),
        "numbers": "<br>".join(numbers),
        "verdict": claim.verdict,
        "written_for": claim.written_for,
        "from_paper": claim.from_paper,
    }


def as_table(rows: Iterable[dict[str, Any]]) -> str:
    """Rows as a Markdown table."""
    lines = ["| claim | ours, with its 95% interval | verdict |", "| --- | --- | --- |"]
    for row in rows:
        verdict = f"{MARKS[row['verdict']]} {row['verdict']}"
        if row["verdict"] != row["written_for"]:
            verdict += f"<br>(the text was written for: {row['written_for']})"
        lines.append(f"| {row['claim']} | {row['numbers']} | {verdict} |")
    return "\n".join(lines)


def _line(one: Check, source: str) -> str:
    if one.paper.startswith(("above", "below")):  # a bound is our reading, not the paper's number
        source = "needed"
    exact = one.ours.low == one.ours.high
    ours = f"{one.ours.value:.4g}" if exact else str(one.ours).replace(" ", "\N{NO-BREAK SPACE}")
    return f"{entry(one.quantity)}: {ours} ({source}: {entry(one.paper)})"
