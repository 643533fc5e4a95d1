"""Join JavaScript modules into one classic script, since a page on a disk may import nothing.

It knows two statements, each at the start of a line: ``import { a, b } from "./file.js";`` and
``export { a, b };``. Imports may form no circle, and what a module exports is never assigned again.
"""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

IMPORT = re.compile(r'^import (\{[^}]*\}) from "([^"]+)";', re.MULTILINE)
EXPORT = re.compile(r"^export (\{[^}]*\});", re.MULTILINE)


def bundle(files: Sequence[Path], given: Mapping[str, str]) -> str:
    """An expression that runs the `files`, and gives a list of what each exports.

    `given` holds what they may import from "cpmlib:python": JavaScript's text for each name.
    """
    values = ", ".join(f"{name}: {value}" for name, value in given.items())
    definitions = [f"const python = {{ {values} }};"]
    variables: dict[Path, str] = {}

    def include(path: Path) -> str:
        """The variable that holds a module's exports. Its own imports are defined before it."""

        def imported(found: re.Match[str]) -> str:
            source = "python" if found[2] == "cpmlib:python" else include(path.parent / found[2])
            return f"const {found[1]} = {source};"

        path = path.resolve()
        if path not in variables:
            code = EXPORT.sub(r"return \1;", IMPORT.sub(imported, path.read_text("utf-8")))
            variables[path] = f"{path.stem}_js"
            definitions.append(f"const {variables[path]} = (() => {{\n{code}}})();")
        return variables[path]

    exports = ", ".join(map(include, files))
    return "\n".join(['(() => {\n"use strict";', *definitions, f"return [{exports}];\n}})()"])
