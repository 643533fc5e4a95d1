"""Record each chapter's experiment, so that its verdicts can tell what a reader has changed.

That is the functions and parameters of its visible cells. A parameter is a name that is set once,
from numbers, models and other parameters alone. No simulation runs.
"""

import ast
import json
import linecache
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import jupytext

from cpmlib.show._publish.changes import parts_of

NOTEBOOKS = Path(__file__).resolve().parents[1] / "notebooks"
RECORDS = NOTEBOOKS / "data" / "published"
FOLDED = {"hide-input", "remove-input", "hide-cell", "remove-cell"}
TOOLS = {"np", "math", "replace", "namedtuple", "dict", "list", "range", "len", "sum", "min", "max"}
TOOLS |= {"cpm.Model", "cpm.Particles", "cpm.LinearGradient"}
NO_EDIT = {"SEED", "PUBLISHED", "DOWNLOAD"}  # with other values it is still the same experiment


def names_set(node: ast.AST) -> Iterator[str]:
    """The chapter's variables that a statement sets, or fills as `fits.append(…)` does."""
    match node:
        case ast.FunctionDef(name) | ast.Name(name, ast.Store()):
            yield name
        case ast.Subscript(filled, _, ast.Store()) | ast.Expr(ast.Call(ast.Attribute(filled))):
            yield re.split(r"\W", ast.unparse(filled))[0]
        case ast.comprehension():
            pass
        case _:
            for child in ast.iter_child_nodes(node):
                yield from names_set(child)


def names_read(node: ast.AST) -> set[str]:
    """Of `cpm` the attribute counts too, since most of those run something."""
    read, own = set(), set()
    for part in ast.walk(node):
        match part:
            case ast.Attribute(ast.Name("cpm"), name):
                read.add(f"cpm.{name}")
            case ast.Name(name, context) if name != "cpm":
                (own if isinstance(context, ast.Store) else read).add(name)
    return read - own


def is_wording(value: Any) -> bool:
    """Labels, switches for a view, and the names of a named tuple's fields."""
    if isinstance(value, list | tuple | dict):
        return all(map(is_wording, value.values() if isinstance(value, dict) else value))
    return isinstance(value, str | bool | type)


def record(script: Path) -> dict[str, Any]:
    cells = [cell for cell in jupytext.read(script).cells if cell.cell_type == "code"]
    times_set = Counter(name for cell in cells for name in names_set(ast.parse(cell.source)))
    visible = "\n".join(c.source for c in cells if not FOLDED & set(c.metadata.get("tags", [])))
    linecache.cache[script.stem] = (0, None, visible.splitlines(True), script.stem)
    names: dict[str, Any] = {}
    found, usable = {}, set(TOOLS)
    for statement in ast.parse(visible).body:
        code = compile(ast.Module([statement], []), script.stem, "exec")
        own = [name for name in names_set(statement) if name not in NO_EDIT]
        if isinstance(statement, ast.Import | ast.ImportFrom):
            exec(code, names)
        if not own or any(times_set[name] > 1 for name in own):
            continue
        if isinstance(statement, ast.FunctionDef):
            made_from = set()
            if "cpm.rule" in map(ast.unparse, statement.decorator_list):
                usable.update(own)  # calling a rule only gives it its parameters
        elif isinstance(statement, ast.Assign) and names_read(statement.value) <= usable:
            made_from = names_read(statement.value) - TOOLS
            usable.update(own)
        else:
            continue
        exec(code, names)
        for name in own:
            if not is_wording(names[name]):
                found[name] = {"made_from": sorted(made_from), "parts": parts_of(name, names[name])}
    return found


def chapters() -> list[Path]:
    """Those that have verdicts to mark."""
    scripts = sorted(NOTEBOOKS.glob("*.py"))
    return [script for script in scripts if "\nPUBLISHED = " in script.read_text("utf-8")]


def as_text(script: Path) -> str:
    """With a line for each name."""
    lines = [f'"{name}": {json.dumps(one)}' for name, one in record(script).items()]
    return "{\n" + ",\n".join(lines) + "\n}\n"


def records() -> dict[Path, str]:
    return {RECORDS / f"{script.stem}.json": as_text(script) for script in chapters()}


if __name__ == "__main__":
    todays = records()
    for old in set(RECORDS.glob("*.json")) - set(todays):
        old.unlink()
    for path, content in todays.items():
        path.write_text(content, "utf-8")
