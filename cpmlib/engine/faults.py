"""What has stopped a run, in words."""

from ._runtime.rule_compiler import CompiledRule
from .state import BAD_ALIGN, BAD_CUE, BAD_GROUND, BAD_KAPPA, BAD_MEMORY, BAD_TAU, IN_A_WALL, State

SLOTS = {
    BAD_CUE: "cue",
    BAD_TAU: "tau",
    BAD_ALIGN: "align",
    BAD_KAPPA: "kappa",
    BAD_MEMORY: "memory",
}


def explain(state: State, rules: dict[str, CompiledRule]) -> str:
    """Which rule or start has failed, for which cell, when and why."""
    params, tally = state.params, state.tally
    cell, site = int(tally.culprit), tally.asked[: params.dim].copy()
    place = f"({', '.join(f'{x:g}' for x in site)})"
    relaxing = " (relaxing)" if tally.time < 0 else ""
    when = f"at time {tally.time}{relaxing} of run {params.first_run + tally.finished}"
    if tally.fault == IN_A_WALL:
        return (
            f"ground={rules['ground'].rule!r} has a wall at {place}, where cell {cell} "
            "starts. Positions count from the centre of the first layout. Move the wall, or "
            "give another layout as start."
        )
    if tally.fault == BAD_GROUND:
        return rules["ground"].explain([site], f"at x = {place} for cell {cell} {when}")
    seen = state.senses[cell : cell + 1].copy()[0]
    seen["rng"] = tally.rng_when_asked
    if tally.fault == BAD_ALIGN:
        other = cell + seen["other"]
        when = f"for cell {cell} and the other cell {other} {when}"
        return rules["align"].explain([seen, state.senses[other]], when)
    return rules[SLOTS[tally.fault]].explain([seen], f"for cell {cell} {when}")
