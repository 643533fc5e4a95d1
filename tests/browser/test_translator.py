"""The page's translator against Python itself, and against numba where that differs."""

import json
import math
import random
import warnings

import expressions
import numba
import numpy as np
import pytest

from cpmlib.browser import module
from cpmlib.browser.bundle import bundle

# Asks each rule once, for a cell that is all zeros. Only a RuleError is caught.
ASK = """([sources, parameters, slot]) => sources.map((source) => {
  try {
    forgetAllRuns();
    const row = allocate(1024), answer = allocate(64);
    heap.doubles.fill(0, row / 8, answer / 8);
    const { ask, at } = compileRule({ source, parameters }, slot, 2, 0);
    if (ask(row, answer)) return heap.doubles[answer / 8];
    throw at.error;
  } catch (error) {
    if (error.name !== "RuleError") throw error;
    return error.message;
  }
})"""
ARGUMENTS = [np.array(x) if type(x) is list else x for x in expressions.VALUES.values()]


@pytest.fixture(scope="module")
def ask(open_page):
    """The worker's own files, but in a page, where a test can reach into them."""
    files = bundle([module.HERE / "machine.js", module.HERE / "rules.js"], {})
    with open_page("about:blank") as page:
        page.add_script_tag(content=f"Object.assign(window, ...{files});")
        page.evaluate("(engine) => load(engine)", module.description())
        yield lambda sources, parameters=expressions.VALUES, slot="tau": page.evaluate(
            ASK, [sources, parameters, slot]
        )


def rule_of(expression):
    return f"{expressions.HEAD}    return 1.0 * ({expression})\n"


def function_of(source):
    names = {"math": math, "np": np}
    with warnings.catch_warnings(action="ignore"):
        exec(source, names)
    return [value for value in names.values() if callable(value)][-1]


class Floats(list):
    """An array that gives Python's own floats. NumPy's would divide by zero in silence."""

    shape = (2, 2)

    def __getitem__(self, index):
        if type(index) is tuple:
            return self[index[0]][index[1]]
        return list.__getitem__(self, index)

    def __rmul__(self, number):
        return Floats(number * x for x in self)

    def __neg__(self):
        return -1 * self

    def __sub__(self, other):
        return Floats(x - y for x, y in zip(self, other, strict=True))


PLAIN = [Floats(x) if type(x) is list else x for x in expressions.VALUES.values()]


def outcome(function, arguments):
    try:
        return function(None, *arguments)
    except (ZeroDivisionError, IndexError) as error:
        return type(error).__name__


def alike(found, expected):
    if isinstance(expected, str):
        return str(found).startswith(expected)
    return found == pytest.approx(expected, rel=1e-12, abs=1e-15, nan_ok=True)


def test_random_expressions_mean_what_they_mean_in_python(ask):
    rng = random.Random(0)
    sources = [rule_of(expressions.number(rng, rng.randint(1, 4))) for _ in range(5000)]
    expected = [outcome(function_of(source), PLAIN) for source in sources]
    pairs = zip(sources, ask(sources), expected, strict=True)
    assert [one for one in pairs if not alike(*one[1:])] == []
    assert 100 < sum(isinstance(one, str) for one in expected) < 2000


@pytest.mark.parametrize(
    "expression",
    [
        "math.sqrt(a)",  # Python raises for these five
        "math.log(k)",
        "math.exp(1000 * c)",
        "(v / k)[1]",
        "0.0**a",
        "a**b",  # and gives a complex number here
        "i ** (j + 0) + (k - 1) ** (j + 0)",
        "k ** (j + 0)",
        "10**-3 + 2 ** (1 - 2) + 2.0**-i",
        "round(2.675, 2) + round(1250.0, -2) + round(0.125, 2)",
        "math.atan2(-k, a) + math.atan2(k * j, a)",
        "math.atan2(-(k if a < b else a), a)",
        "max(math.nan, b)",
        "min(b, math.nan)",
        "1.0 if math.nan else 2.0",
        "1.0**math.inf + (-1.0) ** math.inf",
        "math.copysign(1, c % -c) + 2 * math.copysign(1, -0.0 // c)",
        "b % math.inf + 1.0 // 0.1",
        "True + True - (-True) + abs(a < b)",
        "np.sum(v * v) + sum(m[1]) + max(v) + min((a, b))",
        "math.degrees(b) + math.radians(c) + math.hypot(a, b) + math.trunc(a) + math.tau",
        "np.sqrt(i) + np.arccos(b) + np.arctan2(a, j) + np.hypot(a, b) * np.pi + np.log(c)",
        "math.isinf(1e999) + 2 * math.isnan(a) + 4 * math.isfinite(i)",
        "np.abs(a) + np.sign(a) / 4 + np.maximum(i, b) * np.minimum(j, a) + v[np.abs(np.sign(j))]"
        " + np.floor(a) * np.ceil(b) + np.square(j) * np.trunc(a) + np.deg2rad(c) + np.e"
        " + np.sum(np.maximum(np.abs(v), 1) * np.sign(v)) + np.isnan(np.maximum(b, np.nan))",
    ],
)
def test_where_numba_differs_from_python_the_page_follows_numba(ask, expression):
    source = rule_of(expression)
    expected = outcome(numba.njit(boundscheck=True)(function_of(source)), ARGUMENTS)
    assert alike(*ask([source]), expected)


STATEMENTS = '''import math
import numpy as np

def f(cell: "Any", a: float, b, c, v: tuple[float, ...], m) -> float | None:
    """A docstring, with a # and a '.

    It has two lines."""
    (x, y), z = m[1], 1_0  # a comment
    n = τ = 3
    w: float = (x +
        y)
    if a > b:
        return 1.0
    elif not 0 < b <= c and z:
        w -= 2
    elif a < 0:
        n //= 2
        pass
        if z == 10: n, τ = τ, n
    else:
        w = 0
    return w + n ** 2 / τ - \\
        v[-n] % 2
'''


@pytest.mark.parametrize(
    "change",
    [str, lambda text: text.replace("\n", "\r\n"), lambda text: text.replace("    ", "\t")],
)
def test_statements_mean_what_they_mean_in_python(ask, change):
    for a, b in [(1, 0.5), (-2, -1), (-2, 0.5), (0.5, 0.5)]:
        expected = function_of(STATEMENTS)(None, a, b, *PLAIN[2:])
        assert ask([change(STATEMENTS)], expressions.VALUES | {"a": a, "b": b}) == [expected]


def test_mangled_text_is_refused_or_means_what_it_means_in_python(ask):
    rng = random.Random(1)
    texts = [STATEMENTS] * 100 + [rule_of(expressions.number(rng, 3)) for _ in range(100)]
    sources = [expressions.mangled(rng, rng.choice(texts)) for _ in range(10_000)]
    taken = [pair for pair in zip(sources, ask(sources), strict=True) if type(pair[1]) is not str]
    assert 500 < len(taken) < 5000
    for source, found in taken:
        function = function_of(f"from __future__ import annotations\n{source}")
        with np.errstate(all="ignore"):
            named = dict(zip(expressions.VALUES, ARGUMENTS, strict=True))
            assert alike(found, function(None, **named)), source


def test_no_word_of_the_readers_reaches_javascript(ask):
    names = ["constructor", "__proto__", "heap", "at", "t0", "v1", "this", "doubles", "answer"]
    own = [f"def {n}(cell, {n}=2):\n '`${{x}}*/';\n return {n} + 1".replace(";", "") for n in names]
    assert ask(own, {}) == [3] * len(names)
    for use in "{}", "{}(1)", "math.{}", "math.{}(1)", "cell.{}", "cell.{}()", "cell.step.{}":
        refusals = ask([f"def f(cell):\n return {use.format(name)}" for name in names], {})
        assert all("does not compile" in refusal for refusal in refusals)


@pytest.mark.parametrize(
    "body, line, words",
    [
        ("return strenght", 2, "strenght is not defined"),
        ("x = 1\n    return cell.speed", 3, "a cell has no speed, only index, time"),
        ("for i in range(3):\n        pass", 2, 'cannot run "for"'),
        ("if cell.index = 0:\n        return 1", 2, 'expected ":", but found "="'),
        ("if cell.index:\n        return 1", 3, "returns nothing in some cases"),
        (
            "if cell.index:\n        x = 1\n    return x",
            4,
            "it may have no value",
        ),
        ("min = min(1, 2)\n    return min", 2, "min"),
        ("x = 1\n  return x", 3, "indent matches no line"),
        ("return (1 +\n    2", 2, "( is never closed"),
        ("return 1, 2", 2, "must return a positive number or math.inf, but returns a tuple of 2"),
        ("return cell.index < 1", 2, "but returns True or False"),
        ("cell.polarity[0] = 1", 2, "cannot change its cell"),
        ("return cell.step[0.0]", 2, "an index must be a whole number"),
        ("return (2 * (1.0, 2.0))[0]", 2, "no arithmetic on tuples"),
        ("return 2**-cell.index", 2, "Make the base a float"),
        ("return 2^3", 2, "A power is written **"),
        ("return np.random.rand()", 2, "come from cell.random()"),
        ("return cell.step @ cell.step", 2, "np.sum(a * b)"),
        ("return sqrt(2)", 2, "Write math."),
        ("cell.index + 1", 2, "Is a return missing?"),
        ("v = 2 * cell.step\n    v += cell.step", 3, "Write v = v + w"),
        ("return 1 − 2", 2, 'cannot read "−"'),
        ("retrun 1.0", 2, "Did you mean return?"),
        ("retrun -cell.index", 2, "Did you mean return?"),
        ("Return(1.0)", 2, "Did you mean return?"),
        ("if cell.run:\n        return 1\n    esle:\n        return 2", 4, "Did you mean else?"),
        ("fi cell.run:\n        return 1", 2, "Did you mean if?"),
        ("elf = 1 +\n    return elf", 2, "expected a value"),
        ("return 0,01 * cell.run", 2, "a decimal is written with a point: 0.01"),
        ("return 1,5", 2, "A decimal is written with a point"),
        ("return\N{NO-BREAK SPACE}1.0", 2, "no-break"),
        ("return 1\N{ZERO WIDTH SPACE}.0", 2, "invisible character (U+200B)"),
        ("return random()", 2, "come from cell.random()"),
        ("return math.erf(1)", 2, "no function math.erf"),
        ("return cell.random", 2, "random()"),
        ("return " + "(" * 61 + "1" + ")" * 61, 2, "nested more than 60 deep"),
        ("return " + "-" * 9000 + "1", 2, "nested more than 60 deep"),
        ("return cell" + ".x" * 4000, 2, "nested more than 60 deep"),
        (
            "a = b = 1" + "\n    a, b = (a, a), (b, b)" * 40 + "\n    c = a if cell.run else b",
            43,
            "limit",
        ),
        ("return " + "1 + " * 2500 + "1", None, "a page takes 10000"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_mistake_gets_its_line_and_a_plain_message(ask, body, line, words):
    [message] = ask([source := f"def f(cell):\n    {body}\n"], {})
    assert message.startswith("the tau rule") and words in message
    assert (
        line is None or f"\n  line {line}: {source.splitlines()[line - 1].strip()[:50]}" in message
    )


def test_a_rule_at_the_limits_runs(ask):
    deep, long = "(" * 55 + "1" + ")" * 55, "cell.run + " * 900 + "1"
    assert ask([f"def f(cell):\n return {body}" for body in (deep, long)], {}) == [1, 1]
    assert "OverflowError" in ask(["def f(cell):\n k = 2**40\n return k * k"], {})[0]


def test_parameters_are_floats_unless_the_rule_needs_them_whole(ask):
    source = "def f(cell, base, k, values=(4, 5, -1 / 2)):\n return base**-k + values[k]"
    assert ask([source], {"base": 2, "k": 2}) == [0.25 - 0.5]
    for values, words in [
        ({"base": 2, "k": 1.5}, "an index must be a whole number"),
        ({"base": 2}, "k needs a value"),
        ({"base": 2, "k": 1, "typo": 1}, "no parameter typo"),
        *(
            ({"base": bad, "k": 1}, "base must be")
            for bad in json.loads('["1", null, [[1], 2], {}]')
        ),
    ]:
        assert words in ask([source], values)[0]


def test_each_file_can_be_loaded_alone(open_page):
    given = module.for_page_js() | {"PAINTS": "[]"}
    with open_page("about:blank") as page:
        for file in module.HERE.parent.rglob("*.js"):
            exports = page.evaluate(f"Object.keys({bundle([file], given)}[0] ?? {{}})")
            assert exports or "customElements.define" in file.read_text("utf-8"), file
