"""Seeded random rules in the part of Python that a page knows."""

VALUES = {"a": -2.5, "b": 0.75, "c": 7.0, "v": [1.5, -0.5, 4.0], "m": [[1.5, 2.0], [-3.0, 0.25]]}
HEAD = "def f(cell, a, b, c, v, m):\n    i, j, k = 3, -7, 0\n"
ONE = ["abs", "round", "int", "float", "math.floor", "math.ceil", "math.sin", "math.tanh"]


def whole(rng, depth):
    """An expression whose value is an int."""
    if depth <= 0:
        return rng.choice(["i", "j", "k", "0", "1", "2", "-1", "-2", "5", "len(v)", "m.shape[-1]"])
    a, b = whole(rng, depth - 1), whole(rng, depth - 2)
    return rng.choice(
        [
            f"{a} {rng.choice(['+', '-', '*', '//', '%'])} {b}",
            f"({a}) {rng.choice(['//', '%'])} ({b})",
            f"-({a}) ** {rng.randrange(3)}",
            f"round({number(rng, depth - 1)})",
            f"({a} if {test(rng, depth - 1)} else {b})",
        ]
    )


def test(rng, depth):
    signs = [rng.choice(["<", "<=", ">", ">=", "==", "!="]) for _ in range(rng.randint(1, 3))]
    chain = number(rng, depth - 1) + "".join(f" {s} {number(rng, depth - 2)}" for s in signs)
    if depth <= 0:
        return chain
    return rng.choice([chain, f"not {chain}", f"{chain} and {test(rng, depth - 1)} or k"])


def number(rng, depth):
    """Brackets are often left out, so that precedence is tried too."""
    if depth <= 0:
        return rng.choice(["a", "b", "c", "0.5", "2.5", "-1.5", "1e-1", "3.", ".25", "i", "j", "2"])
    a, b = number(rng, depth - 1), number(rng, depth - 2)
    makers = [
        lambda: f"{a} {rng.choice(['+', '-', '*', '/', '//', '%'])} {b}",
        lambda: f"({a}) {rng.choice(['-', '*', '/', '//', '%'])} ({b})",
        lambda: f"{rng.choice('-+')}{a}",
        lambda: f"float({a}) ** {rng.choice(['2', '-1', '-2', '3', '2 ** 2', 'k'])}",
        lambda: f"{rng.choice(ONE)}({a})",
        lambda: f"{rng.choice(['min', 'max'])}({a}, {b})",
        lambda: f"({a} {rng.choice(['and', 'or'])} {b})",
        lambda: f"({a} if {test(rng, depth - 1)} else {b})",
        lambda: f"({test(rng, depth - 1)}) * {b}",
        lambda: f"v[{whole(rng, depth - 2)}]",
        lambda: f"m[{whole(rng, 0)} % 2, -1] - m[-2][{whole(rng, 0)} // 4]",
        lambda: f"({a}, {b})[{rng.choice(['0', '1', '-1', '-2'])}]",
        lambda: f"(0.5, a, c)[k + {whole(rng, depth - 2)}]",
        lambda: f"(float({a}) * v - m[0, 1] * -v)[-1]",
        lambda: whole(rng, depth - 1),
    ]
    return rng.choice(makers)()


def mangled(rng, text):
    """With a few pieces cut out, doubled, swapped or put in."""
    scraps = [*"()[],:=.-*#'\"\\\n\t 0e_x$`{};@é\u00a0\u2212\0", "if ", "not ", "**", "    ", "'''"]
    scraps += ["return ", "def ", "lambda ", "constructor", "__proto__", "cell.", "\r\n", "//"]
    for _ in range(rng.randint(1, 3)):
        start = rng.randrange(len(text) + 1)
        end = start + rng.choice([0, 1, 1, 2, 8, 30])
        piece = text[start:end]
        text = (
            text[:start] + rng.choice(["", 2 * piece, piece[::-1], rng.choice(scraps)]) + text[end:]
        )
    return text
