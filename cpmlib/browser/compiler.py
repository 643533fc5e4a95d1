"""Retarget numba's code for the engine to WebAssembly, with llvmlite alone.

`module.py` runs this in a process of its own, since numba reads its settings only once.
"""

import re
import sys
from pathlib import Path
from typing import Any

import llvmlite.binding as llvm

from ..engine import ENGINE_VERSION, exports

TRIPLE = "wasm32-unknown-unknown"
# Every browser since 2023 has these. With no SIMD, neighbours would be compared one by one.
FEATURES = "+simd128,+bulk-memory,+nontrapping-fptoint,+sign-ext"


def _exported(function: Any) -> tuple[Any, str]:
    """The IR of a function and of all that it calls, for no machine, and its symbol."""
    compiled = exports.compiled(function)
    text = re.sub(r"^target (triple|datalayout) = .*$", "", compiled.inspect_llvm(), flags=re.M)
    # Every index lies within its array. Knowing that, LLVM works out addresses with fewer steps.
    text = re.sub(r"= getelementptr (?!inbounds)", "= getelementptr inbounds ", text)
    definition = rf'^(define .*@"?{re.escape(compiled.native_name)}"?\(.*) \{{$'
    export = rf'\1 "wasm-export-name"="{function.__name__}" {{'
    text, found = re.subn(definition, export, text, flags=re.M)
    if found != 1:
        raise RuntimeError(f"numba's code has {found} definitions of {function.__name__}")
    module = llvm.parse_assembly(text)
    module.get_function(compiled.native_name).linkage = "external"
    return module, compiled.native_name


def compile_engine() -> bytes:
    """One object file. A browser accepts it as it is, and `engine.js` stands in for the linker."""
    llvm.initialize_all_targets()
    llvm.initialize_all_asmprinters()
    machine = llvm.Target.from_triple(TRIPLE).create_target_machine(
        features=FEATURES, reloc="static", codemodel="default", opt=3
    )
    (module, *others), symbols = zip(*map(_exported, exports.SIGNATURES), strict=True)
    for other in others:
        module.link_in(other)
    module.triple, module.data_layout = TRIPLE, str(machine.target_data)

    # What is internal may be inlined and dropped, as are numba's wrappers for calls from Python.
    for function in module.functions:
        if not function.is_declaration and function.name not in symbols:
            function.linkage = "internal"
    for variable in module.global_variables:
        if variable.linkage == llvm.Linkage.common:  # LLVM aborts on these for WebAssembly
            variable.linkage = "internal"
    passes = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(speed_level=3))
    passes.getModulePassManager().run(module, passes)
    # Only now, since unoptimised code still holds the unused address of each function it calls.
    if "numba.dynamic.globals" in str(module):
        raise RuntimeError("the engine's code holds an address in this process")
    return machine.emit_object(module)


if __name__ == "__main__":
    if sys.argv[1] != str(ENGINE_VERSION):
        sys.exit("the engine's source has changed since cpmlib was imported. Restart Python.")
    Path(sys.argv[2]).write_bytes(compile_engine())
