"""All that reaches into numba's and llvmlite's insides. After an upgrade, look here first.

Most of it says to LLVM, the compiler behind numba, what numba has no words for.
"""

import pickle
import zlib
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from operator import ipow, neg, pow
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import caching, cgutils, codegen, compiler, serialize
from numba.core.ir import Assign, Expr
from numba.np.arrayobj import populate_array

from ..._support.progress import announce_compiling
from ..state import SENSES, Array

intrinsic: Any = extending.intrinsic
NO_REFERENCE_COUNTS = {"_nrt": False}
LINE = 64  # every array starts at a multiple of this, as the processor's cache lines do


def _address(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    """Where an array's numbers begin. A record or a pointer is an address already."""
    is_array = isinstance(kind, types.Array)
    return context.make_array(kind)(context, builder, value).data if is_array else value


def _array(context: Any, builder: Any, kind: Any, address: Any, shape: Sequence[Any]) -> Any:
    """An array over the memory at `address`, and its size in bytes."""
    array = context.make_array(kind)(context, builder)
    sizes = [cgutils.intp_t(context.get_abi_sizeof(context.get_data_type(kind.dtype)))]
    for length in reversed(shape):
        sizes.insert(0, builder.mul(sizes[0], length))
    data = builder.bitcast(address, array.data.type)
    populate_array(array, data, shape, strides=sizes[1:], itemsize=sizes[-1], meminfo=None)
    return array._getvalue(), sizes[0]


def take(block: Array, at: int, dtype: Any, shape: tuple[int, ...]) -> tuple[Array, int]:
    """The array that starts at byte `at` of the block, and the byte at which the next may start."""
    array: Array = np.ndarray(shape, dtype, block, at)
    return array, at + (array.nbytes + LINE - 1 & -LINE)


@extending.type_callable(take)
def _type_of_take(_: Any) -> Any:
    def result(block: Any, at: Any, dtype: Any, shape: Any) -> Any:
        return types.Tuple([types.Array(dtype.dtype, len(shape), "C"), types.int64])

    return result


@extending.lower_builtin(take, types.Any, types.int64, types.Any, types.BaseTuple)
def _compile_take(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    at, shape = args[1], cgutils.unpack_tuple(builder, args[3])
    start = builder.gep(_address(context, builder, signature.args[0], args[0]), [at])
    array, size = _array(context, builder, signature.return_type[0], start, shape)
    padded = builder.and_(builder.add(size, at.type(LINE - 1)), at.type(-LINE))
    return context.make_tuple(builder, signature.return_type, [array, builder.add(at, padded)])


@intrinsic
def count(_: Any, sites: Any) -> Any:
    """The size of a set of sites: one machine instruction."""
    return types.int64(types.int64), lambda _, builder, __, args: builder.ctpop(args[0])


@intrinsic
def compare_square(_: Any, owner: Any, corner: Any, stride: Any, cell: Any) -> Any:
    """Bit 4 i + j tells whether owner[corner + i * stride + j] == cell, for i < 3 and j < 4."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        array = context.make_array(signature.args[0])(context, builder, args[0])
        short, word = ir.IntType(16), ir.IntType(64)
        rows = ir.VectorType(word, 4)([0] * 4)
        for i in range(3):
            index = builder.add(args[1], builder.mul(args[2], word(i)))
            if context.enable_boundscheck:
                cgutils.do_boundscheck(context, builder, index, builder.sub(array.nitems, word(3)))
            start = builder.gep(array.data, [index])
            row = builder.load(builder.bitcast(start, word.as_pointer()), align=2)
            rows = builder.insert_element(rows, row, word(i))
        lanes = ir.VectorType(short, 16)
        wanted = lanes([0] * 16)
        for lane in range(16):
            wanted = builder.insert_element(wanted, args[3], word(lane))
        same = builder.icmp_unsigned("==", builder.bitcast(rows, lanes), wanted)
        return builder.zext(builder.bitcast(same, short), word)

    return types.int64(owner, types.int64, types.int64, types.uint16), build


@intrinsic
def prefetch(_: Any, array: Any, index: Any) -> Any:
    """Tell the processor that array[index] will soon be read."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> None:
        data = _address(context, builder, signature.args[0], args[0])
        address = builder.bitcast(builder.gep(data, [args[1]]), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [address.type, *[cgutils.int32_t] * 3])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [address, *map(cgutils.int32_t, (0, 3, 1))])  # read, keep, data

    return types.void(array, types.int64), build


@intrinsic
def call_rule(_: Any, rule: Any, question: Any, answer: Any) -> Any:
    """Call a rule at its address, so that the engine need not be compiled anew. False if it raised.

    `rule_compiler.py` makes the other end.
    """

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        word, pointer = ir.IntType(64), cgutils.voidptr_t
        starts = list(map(partial(_address, context, builder), signature.args, args))
        code, parameters = (builder.load(builder.gep(starts[0], [word(i)])) for i in range(2))
        kind = ir.FunctionType(cgutils.int32_t, [pointer] * 3).as_pointer()
        given = [builder.bitcast(start, pointer) for start in starts[1:]]
        status = builder.call(
            builder.inttoptr(code, kind), [*given, builder.inttoptr(parameters, pointer)]
        )
        return cgutils.is_not_null(builder, status)

    return types.boolean(rule, question, answer), build


def unpacker(arguments: tuple[Any, ...], given: int, dim: int) -> Any:
    """A rule's arguments: the engine's `given` ones from the question, then its parameters."""
    word, offset = cgutils.intp_t, {name: at for name, (_, at, *_) in (SENSES.fields or {}).items()}

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        question, table = args
        entries = (builder.load(builder.gep(table, [word(i)])) for i in range(2**31))

        def read(kind: Any, address: Any, shape: list[Any]) -> Any:
            if isinstance(kind, types.Array):
                return _array(context, builder, kind, address, shape)[0]
            pointer = builder.bitcast(address, context.get_data_type(kind).as_pointer())
            return context.unpack_value(builder, kind, pointer)

        def field(row: Any, name: str, kind: Any = types.int64) -> Any:
            length = field(row, "memory_size") if name == "memory" else word(dim)
            return read(kind, builder.gep(row, [word(offset[name])]), [length])

        values, row = [], question
        for kind in arguments[:given]:
            if isinstance(kind, types.Array):
                values.append(read(kind, question, [word(dim)]))
                continue
            known = map(partial(field, row), kind.instance_class.COLUMNS, kind)
            values.append(context.make_tuple(builder, kind, list(known)))
            row = builder.gep(row, [builder.mul(field(row, "other"), word(SENSES.itemsize))])
        for kind in arguments[given:]:
            address = builder.inttoptr(next(entries), cgutils.voidptr_t)
            shape = [next(entries) for _ in range(getattr(kind, "ndim", 0))]
            values.append(read(kind, address, shape))
        return context.make_tuple(builder, signature.return_type, values)

    return intrinsic(lambda _, question, table: (types.Tuple(arguments)(question, table), build))


@intrinsic
def as_floats(_: Any, numbers: Any) -> Any:
    """A tuple of mixed numbers as one of floats, which a loop can index."""
    floats = types.UniTuple(types.float64, len(numbers))
    return floats(numbers), lambda context, builder, _, args: context.cast(
        builder, args[0], numbers, floats
    )


def negative_power(function: Any) -> tuple[str, int] | None:
    """The file and line, if any, where a compiled function raises an integer to a power of −k."""
    for typed in (one.type_annotation for one in function.overloads.values()):
        steps = [step for block in typed.blocks.values() for step in block.find_insts(Assign)]
        made = {step.target.name: step.value for step in steps if isinstance(step.value, Expr)}
        negative = {name for name, how in made.items() if how.op == "unary" and how.fn is neg}
        whole = {n: kind for n, kind in typed.typemap.items() if isinstance(kind, types.Integer)}
        negative |= {name for name, kind in whole.items() if getattr(kind, "literal_value", 0) < 0}
        for name, how in made.items():
            is_power = how.op.endswith("binop") and how.fn in (pow, ipow)
            if is_power and name in whole and how.rhs.name in negative:
                return how.loc.filename, how.loc.line
    return None


class _LinkedOnly(codegen.JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        self._finalized = True
        self._get_module_for_linking()  # it keeps a copy for the callers
        for function in self._final_module.functions:
            if not function.is_declaration:
                function.linkage = "available_externally"  # LLVM makes no machine code for these


class PartCompiler(compiler.Compiler):
    """Leaves the optimising and the machine code to the kernel that calls a function.

    numba would do both for each function with all that it calls, so six times for the inner loop.
    """

    def __init__(self, typing: Any, target: Any, _: Any, *others: Any) -> None:
        super().__init__(typing, target, _LinkedOnly(target.codegen(), "part"), *others)


class _Checksummed(caching.CompileResultCacheImpl):
    """numba would run damaged machine code. zlib's checksum shows the damage."""

    def reduce(self, compiled: Any) -> bytes:
        return zlib.compress(serialize.dumps(super().reduce(compiled)), 1)

    def rebuild(self, context: Any, stored: bytes) -> Any:
        return super().rebuild(context, pickle.loads(zlib.decompress(stored)))


class _Cache(caching.FunctionCache):
    """A cache only saves time, so whatever is wrong with it, we compile again."""

    _impl_class = _Checksummed
    what = ""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            if compiled := super().load_overload(signature, context):
                return compiled
        except Exception:
            with suppress(OSError):
                self.flush()  # or nothing could be added to a damaged index
        announce_compiling(self.what)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):
            super().save_overload(signature, compiled)


def keep_on_disk(kernel: Any, what: str) -> None:
    """Cache a jitted function, and say `what` it is whenever it must be compiled."""
    with suppress(RuntimeError, OSError):  # no folder is writable
        kernel._cache = _Cache(kernel.py_func)
        kernel._cache.what = what
