"""What a piece of Python says, in a form that is the same on every machine."""

import ast
from typing import Any


def syntax(source: str) -> Any:
    """Python code as plain data, without its comments, its docstrings and its layout."""
    return _plain_tree(ast.parse(source))


def _plain_tree(node: Any) -> Any:
    """`ast.dump` would differ between versions of Python, which add fields that stay empty."""
    if isinstance(node, ast.Constant):
        return repr(node.value)
    if isinstance(node, list):
        return [_plain_tree(item) for item in node if not _is_docstring(item)]
    if not isinstance(node, ast.AST):
        return node
    parts = {name: _plain_tree(value) for name, value in ast.iter_fields(node)}
    return [type(node).__name__, {name: part for name, part in parts.items() if part}]


def _is_docstring(node: Any) -> bool:
    return isinstance(node, ast.Expr) and isinstance(getattr(node.value, "value", None), str)
