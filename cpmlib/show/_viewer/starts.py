"""The hypotheses that a live view's editor offers to start from. Their lines suit a phone."""

STARTS = {
    "fibres": """\
def cue(cell, strength=0.004):
    # Turn along fibres that lie on x.
    px = cell.polarity[0]
    return strength * px, {rest}
""",
    "a gradient": """\
def cue(cell, signal=0.002):
    # All smell a source on the right.
    return signal, {rest}
""",
    "a leader": """\
def cue(cell, signal=0.004):
    # Only cell 0 smells the source.
    if cell.index == 0:
        return signal, {rest}
    return 0.0, {rest}
""",
    "tumbling": """\
def tau(cell, rate=0.01):
    # Run straight, or tumble.
    if cell.random() < rate:
        return 0.001
    return math.inf
""",
    "one-way alignment": """\
def align(cell, other, back=0.0):
    # Heed the cells of lower number.
    if other.index < cell.index:
        return 1.0
    return back
""",
    "a pillar": """\
def ground(x, gap=35, radius=60):
    # A round wall to the right.
    dx = x[0] - gap - radius
    if math.hypot(dx, x[1]) < radius:
        return math.inf
    return 0.0
""",
}


def starts(dim: int) -> dict[str, str]:
    """With cues of `dim` numbers."""
    return {name: text.format(rest=", ".join(["0.0"] * (dim - 1))) for name, text in STARTS.items()}
