"""Eight numbers that the processor works on at once.

The compiler vectorises a plain loop only after checking, each time it runs, that its arrays do not overlap, and that
costs more than a small model's whole loop. Lanes take + - * / with each other and with numbers, and `abs`.
With NUMBA_DISABLE_JIT=1 they are NumPy arrays.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

WIDTH = 8
AHEAD = 8 * WIDTH  # how far a loop should fetch ahead of itself
Lanes = Any
_VECTOR, _PLACE = ir.VectorType(ir.DoubleType(), WIDTH), ir.IntType(32)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__("simdyn.Lanes")


_LANES = _LanesType()


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: Any) -> None:
        super().__init__(manager, lanes, _VECTOR)


def _shuffled(builder: Any, value: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(value, value, ir.Constant(ir.VectorType(_PLACE, WIDTH), order))


def _as_vector(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    if kind == _LANES:
        return value
    number = context.cast(builder, value, kind, types.float64)
    return _shuffled(builder, builder.insert_element(ir.Constant(_VECTOR, None), number, _PLACE(0)), [0] * WIDTH)


def _define(function: Any, generate: Callable[..., Any], *kinds: tuple[Any, ...], result: Any = _LANES) -> None:
    """For each of these kinds of arguments, all of which `generate` gets as vectors."""

    def typed(*given: Any) -> Any:
        return result if any(all(map(isinstance, given, one)) for one in kinds) else None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vectors = (_as_vector(context, builder, *pair) for pair in zip(values, signature.args, strict=True))
        return generate(builder, *vectors)

    type_callable(function)(lambda context: (lambda a: typed(a)) if len(kinds[0]) == 1 else lambda a, b: typed(a, b))
    for one in kinds:
        lower_builtin(function, *one)(lower)


def lanes_at(values: Any, at: int) -> Lanes:
    return values[at + np.arange(WIDTH)]


def set_lanes(values: Any, at: int, lanes: Lanes) -> None:
    values[at + np.arange(WIDTH)] = lanes


def fetch(values: Any, at: int) -> None:
    """Start to bring these lanes into the cache. They may lie beyond the array."""


def flat(vectors: Any) -> Any:
    """An array of vectors as one of numbers."""
    return vectors.reshape(-1)


def spread(number: float) -> Lanes:
    return np.full(WIDTH, number, float)


def most(a: Lanes, b: Lanes) -> Lanes:
    """In each lane; `a` where either is NaN."""
    return np.where(b > a, b, a)


def least(a: Lanes, b: Lanes) -> Lanes:
    return np.where(b < a, b, a)


def nearest(lanes: Lanes) -> Lanes:
    """Whole numbers."""
    return np.rint(lanes)


def root(lanes: Lanes) -> Lanes:
    return np.sqrt(lanes)


def total(lanes: Lanes) -> float:
    return lanes.sum()


def largest(lanes: Lanes) -> float:
    return lanes.max()


def only_first(lanes: Lanes, count: int) -> Lanes:
    """With zeros in the other lanes."""
    return np.where(np.arange(WIDTH) < count, lanes, 0.0)


def _pointer(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    at = context.cast(builder, values[1], signature.args[1], types.int64)
    return builder.bitcast(builder.gep(values[0], [at]), _VECTOR.as_pointer())


@lower_builtin(lanes_at, types.CPointer, types.Integer)
def _load(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.load(_pointer(context, builder, signature, values), align=8)


@lower_builtin(set_lanes, types.CPointer, types.Integer, _LanesType)
def _store(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    builder.store(values[2], _pointer(context, builder, signature, values), align=8)
    return context.get_dummy_value()


@lower_builtin(fetch, types.CPointer, types.Integer)
def _fetch(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    address = builder.bitcast(_pointer(context, builder, signature, values), cgutils.voidptr_t)
    kind = ir.FunctionType(ir.VoidType(), [address.type, _PLACE, _PLACE, _PLACE])
    reading_data = _PLACE(0), _PLACE(3), _PLACE(1)
    builder.call(cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0"), [address, *reading_data])
    return context.get_dummy_value()


@lower_builtin(flat, types.CPointer)
def _flat(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.bitcast(values[0], context.get_value_type(signature.return_type))


def _arithmetic(name: str) -> Callable[..., Any]:
    return lambda builder, a, b: getattr(builder, name)(a, b)


def _chosen(comparison: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.select(builder.fcmp_ordered(comparison, b, a), b, a)


def _built_in(name: str) -> Callable[..., Any]:
    kind, name = ir.FunctionType(_VECTOR, [_VECTOR]), f"llvm.{name}.v{WIDTH}f64"
    return lambda builder, a: builder.call(cgutils.get_or_insert_function(builder.module, kind, name), [a])


def _folded(combine: Callable[..., Any]) -> Callable[..., Any]:
    def fold(builder: Any, value: Any) -> Any:
        for shift in (WIDTH >> halving for halving in range(1, WIDTH.bit_length())):
            value = combine(builder, value, _shuffled(builder, value, [lane ^ shift for lane in range(WIDTH)]))
        return builder.extract_element(value, _PLACE(0))

    return fold


def _only_first(builder: Any, value: Any, count: Any) -> Any:
    is_kept = builder.fcmp_ordered("<", ir.Constant(_VECTOR, [float(lane) for lane in range(WIDTH)]), count)
    return builder.select(is_kept, value, ir.Constant(_VECTOR, None))


_PAIRS = (_LanesType, _LanesType), (_LanesType, types.Number), (types.Number, _LanesType)
type_callable(flat)(lambda context: lambda vectors: types.CPointer(types.float64))
type_callable(lanes_at)(lambda context: lambda values, at: _LANES)
type_callable(fetch)(lambda context: lambda values, at: types.none)
type_callable(set_lanes)(lambda context: lambda values, at, lanes: types.none)
_define(operator.add, _arithmetic("fadd"), *_PAIRS)
_define(operator.sub, _arithmetic("fsub"), *_PAIRS)
_define(operator.mul, _arithmetic("fmul"), *_PAIRS)
_define(operator.truediv, _arithmetic("fdiv"), *_PAIRS)
_define(most, _chosen(">"), *_PAIRS)
_define(least, _chosen("<"), *_PAIRS)
_define(only_first, _only_first, (_LanesType, types.Integer))
_define(spread, lambda builder, a: a, (types.Number,))
_define(abs, _built_in("fabs"), (_LanesType,))
_define(root, _built_in("sqrt"), (_LanesType,))
_define(nearest, _built_in("rint"), (_LanesType,))
_define(total, _folded(_arithmetic("fadd")), (_LanesType,), result=types.float64)
_define(largest, _folded(_chosen(">")), (_LanesType,), result=types.float64)
