"""Sixteen float32 lanes as a value inside kernels, for loops too short for the compiler to vectorise well.

`+`, `-`, `*` and `/` work lane by lane, and a product and a sum fuse where the processor can. LLVM lowers the
lanes to whatever vectors the processor has. Nothing here checks bounds.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import models, overload, register_model

intrinsic: Any = extending.intrinsic  # its own annotations count the typing context as an argument

LANES = 16
_VECTOR = ir.VectorType(ir.FloatType(), LANES)
_INDEX = ir.IntType(32)


def aligned_floats(*shape: int) -> np.ndarray:
    """Zeros that begin on a cache line: a vector that straddles two lines costs double."""
    count = int(np.prod(shape))
    floats = np.zeros(count + LANES, np.float32)
    return floats[-floats.ctypes.data // floats.itemsize % LANES :][:count].reshape(shape)


class Lanes(types.Type):
    def __init__(self) -> None:
        super().__init__(name="float32x16")


_lanes = Lanes()


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


def _address(context: Any, builder: Any, signature: Any, values: Any, kind: Any = _VECTOR) -> Any:
    data = context.make_array(signature.args[0])(context, builder, values[0]).data
    return builder.bitcast(builder.gep(data, [values[1]]), kind.as_pointer())


def _is_floats(array: Any) -> bool:
    return isinstance(array, types.Array) and array.dtype == types.float32 and array.layout == "C"


def _shuffle(builder: Any, vector: Any, lanes: Any) -> Any:
    lanes = list(lanes)
    return builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(_INDEX, len(lanes)), lanes))


@intrinsic
def load(_: Any, floats: Any, index: Any) -> Any:
    """The lanes that start at a flat index of a contiguous float32 array."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values), align=4)

    return (_lanes(floats, types.intp), generate) if _is_floats(floats) else None


@intrinsic
def store(_: Any, floats: Any, index: Any, vector: Any) -> Any:
    """Write lanes at a flat index of a contiguous float32 array."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[2], _address(context, builder, signature, values), align=4)

    return (types.void(floats, types.intp, _lanes), generate) if _is_floats(floats) else None


@intrinsic
def prefetch(_: Any, floats: Any, index: Any) -> Any:
    """Start bringing the cache line at a flat index near. It may lie outside the array."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = _address(context, builder, signature, values, ir.IntType(8))
        kind = ir.FunctionType(ir.VoidType(), [address.type, _INDEX, _INDEX, _INDEX])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [address, _INDEX(0), _INDEX(3), _INDEX(1)])  # to read, to keep, as data

    return (types.void(floats, types.intp), generate) if _is_floats(floats) else None


@intrinsic
def splat(_: Any, value: Any) -> Any:
    """One value in every lane."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        first = builder.insert_element(ir.Constant(_VECTOR, None), values[0], _INDEX(0))
        return _shuffle(builder, first, [0] * LANES)

    return _lanes(types.float32), generate


@intrinsic
def swap_pairs(_: Any, vector: Any) -> Any:
    """Each even lane exchanged with the next: I with Q."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _shuffle(builder, values[0], (lane ^ 1 for lane in range(LANES)))

    return _lanes(_lanes), generate


@intrinsic
def unzip(_: Any, first: Any, second: Any) -> Any:
    """The even lanes of two vectors, and their odd lanes: sixteen complex numbers as I and Q."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = ir.VectorType(_INDEX, LANES)
        parts = [builder.shuffle_vector(*values, kind(list(range(at, 2 * LANES, 2)))) for at in (0, 1)]
        return context.make_tuple(builder, signature.return_type, parts)

    return types.UniTuple(_lanes, 2)(_lanes, _lanes), generate


@intrinsic(prefer_literal=True)
def shifted(_: Any, first: Any, second: Any, count: Any) -> Any:
    """The lanes that start a constant `count` into `first` and run on into `second`."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        lanes = [count.literal_value + lane for lane in range(LANES)]
        return builder.shuffle_vector(*values[:2], ir.VectorType(_INDEX, LANES)(lanes))

    return (_lanes(_lanes, _lanes, count), generate) if isinstance(count, types.IntegerLiteral) else None


@intrinsic
def store_rounded(_: Any, small: Any, index: Any, vector: Any) -> Any:
    """Write lanes from -128 to 127, rounded, at a flat index of a contiguous int8 array."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        # A float this large counts in ones, so the sum's lowest byte is the rounded value.
        counts = builder.fadd(values[2], _VECTOR([1.5 * 2**23] * LANES))
        kind = ir.VectorType(ir.IntType(8), LANES)
        low = builder.trunc(builder.bitcast(counts, ir.VectorType(_INDEX, LANES)), kind)
        builder.store(low, _address(context, builder, signature, values, kind), align=1)

    fits = small == types.Array(types.int8, small.ndim, "C")
    return (types.void(small, types.intp, _lanes), generate) if fits else None


@intrinsic
def square_root(_: Any, vector: Any) -> Any:
    """The square root of each lane."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = ir.FunctionType(_VECTOR, [_VECTOR])
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, "llvm.sqrt.v16f32"), values)

    return _lanes(_lanes), generate


@intrinsic
def doubled_halves(_: Any, vector: Any) -> Any:
    """Lanes 0 0 1 1 .. 7 7, and lanes 8 8 9 9 .. 15 15: the two predecessors of each state of a trellis."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        halves = [
            _shuffle(builder, values[0], ((at + lane) // 2 for lane in range(LANES))) for at in (0, LANES)
        ]
        return context.make_tuple(builder, signature.return_type, halves)

    return types.UniTuple(_lanes, 2)(_lanes), generate


@intrinsic
def greater(_: Any, left: Any, right: Any) -> Any:
    """A mask with a bit for each lane, lane 0 lowest, that is set where `left` is the greater."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.bitcast(builder.fcmp_ordered(">", *values), ir.IntType(LANES))

    return types.uint16(_lanes, _lanes), generate


@intrinsic
def where(_: Any, mask: Any, if_set: Any, if_clear: Any) -> Any:
    """Each lane from one of two vectors, as a mask from `greater` says."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.select(builder.bitcast(values[0], ir.VectorType(ir.IntType(1), LANES)), *values[1:])

    return _lanes(types.uint16, _lanes, _lanes), generate


def _fold(builder: Any, vector: Any, lanes: int) -> Any:
    while vector.type.count > lanes:
        half = vector.type.count // 2
        vector = builder.fadd(*(_shuffle(builder, vector, range(at, at + half)) for at in (0, half)))
    return vector


@intrinsic
def total(_: Any, vector: Any) -> Any:
    """The sum of the lanes."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.extract_element(_fold(builder, values[0], 1), _INDEX(0))

    return types.float32(_lanes), generate


@intrinsic
def store_pair(_: Any, floats: Any, index: Any, vector: Any) -> Any:
    """Write the sum of the even lanes and then that of the odd ones: one complex number from eight."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pair = _fold(builder, values[2], 2)
        builder.store(pair, _address(context, builder, signature, values, pair.type), align=4)

    return (types.void(floats, types.intp, _lanes), generate) if _is_floats(floats) else None


def _define(instruction: str, *operations: Callable[[Any, Any], Any]) -> None:
    @intrinsic
    def apply(_: Any, left: Any, right: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return getattr(builder, instruction)(*values, flags=("contract",))

        return _lanes(_lanes, _lanes), generate

    def choose(left: Any, right: Any) -> Any:
        def lanewise(left: Any, right: Any) -> Any:
            return apply(left, right)

        return lanewise if left == right == _lanes else None

    for operation in operations:
        overload(operation)(choose)


_define("fadd", operator.add, operator.iadd)
_define("fsub", operator.sub, operator.isub)
_define("fmul", operator.mul, operator.imul)
_define("fdiv", operator.truediv)
