"""Records of arrays in one block of memory, which kernels receive as a single pointer.

A tuple of a hundred arrays would cost more to pass than a pendulum's equations cost to solve, and minutes to
compile. Inside a kernel an array field is a bare pointer: it has no length, and nothing checks an index. An
element of `Vectors` is a tuple of three numbers there, and one of `Matrices` a tuple of three columns.
Set NUMBA_DISABLE_JIT=1 to run the same kernels on checked NumPy arrays.
"""

import ctypes
import inspect
from functools import cached_property
from typing import Annotated, Any, ClassVar, NamedTuple, Self, get_args

import numpy as np
from llvmlite import ir
from numba import config, types
from numba.core.imputils import lower_getattr_generic, lower_setattr_generic
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import intrinsic, models, register_model


class _Element(NamedTuple):
    dtype: type
    shape: tuple[int, ...]
    bytes: int
    numba_type: Any


_VECTOR = types.UniTuple(types.float64, 3)
Floats = Annotated[np.ndarray, _Element(np.float64, (), 8, types.float64)]
Ints = Annotated[np.ndarray, _Element(np.int32, (), 4, types.int32)]
Vectors = Annotated[np.ndarray, _Element(np.float64, (3,), 24, _VECTOR)]
Matrices = Annotated[np.ndarray, _Element(np.float64, (3, 3), 72, types.UniTuple(_VECTOR, 3))]

_WORD = ir.IntType(64)
_IS_INTERPRETED = config.DISABLE_JIT  # type: ignore[attr-defined]  # Numba sets it from the environment
_STRUCTS: dict[str, type["Struct"]] = {}


class Zeros(NamedTuple):
    """Stands for an array of that many zero elements."""

    length: int


class _Scalar:
    def __init__(self, slot: int, kind: type) -> None:
        self.slot, self.view = slot, "_floats" if kind is float else "_words"
        self.numba_type = types.float64 if kind is float else types.int64

    def __get__(self, struct: Any, owner: type) -> Any:
        return getattr(struct, self.view).item(self.slot)

    def __set__(self, struct: Any, value: float) -> None:
        getattr(struct, self.view)[self.slot] = value


class _Block:
    """An array or a nested struct. Its header slots hold its offset in words, and its size in bytes."""

    def __init__(self, slot: int, name: str, content: Any) -> None:
        self.slot, self.name, self.content = slot, name, content
        is_array = isinstance(content, _Element)
        self.numba_type = types.CPointer(content.numba_type) if is_array else content._numba_type_

    def size(self, value: Any) -> int:
        if isinstance(value, Struct):
            return value._words.nbytes
        return int(len(value) * self.content.bytes)

    def __get__(self, struct: Any, owner: type) -> Any:
        start, size = struct._words.item(self.slot), struct._words.item(self.slot + 1)
        if not isinstance(self.content, _Element):
            value = self.content._over(struct._words[start : start + size // 8])
        else:
            dtype, shape, each, _ = self.content
            value = np.ndarray((size // each, *shape), dtype, struct._words.data, 8 * start)
        struct.__dict__[self.name] = value
        return value


class Struct:
    """Subclasses annotate their fields as int, float, an array type above or another struct."""

    _fields: ClassVar[dict[str, Any]]
    _blocks: ClassVar[list[tuple[str, _Block]]]
    _header: ClassVar[int]
    _numba_type_: ClassVar[Any]

    def __init_subclass__(cls) -> None:
        cls._fields, slot = {}, 0
        for name, kind in inspect.get_annotations(cls).items():
            is_scalar = kind in (int, float)
            field = _Scalar(slot, kind) if is_scalar else _Block(slot, name, (get_args(kind) or (kind,))[-1])
            cls._fields[name] = field
            setattr(cls, name, field)
            slot += 1 if is_scalar else 2
        cls._header, cls._numba_type_ = slot, _StructType(cls.__name__)
        cls._blocks = [(name, field) for name, field in cls._fields.items() if isinstance(field, _Block)]
        _STRUCTS[cls.__name__] = cls

    def __init__(self, **values: Any) -> None:
        """Numbers that are not given start at zero; every array must be given."""
        header, end, filled = [0] * self._header, self._header, []
        for name, field in self._blocks:
            value = values.pop(name)
            if type(value) is Zeros:
                size = int(value.length) * field.content.bytes
            elif size := field.size(value):
                filled.append((name, end, value))
            header[field.slot], header[field.slot + 1] = end, size
            end += (size + 7) // 8
        self._adopt(np.zeros(end, np.int64))
        self._words[: self._header] = header
        for name, start, value in filled:
            if isinstance(value, Struct):
                self._words[start : start + len(value._words)] = value._words
            else:
                getattr(self, name)[:] = value
        for name, value in values.items():
            self._fields[name].__set__(self, value)

    def _adopt(self, words: np.ndarray) -> None:
        self._words, self._floats = words, words.view(np.float64)

    @classmethod
    def _over(cls, words: np.ndarray) -> Self:
        struct = cls.__new__(cls)
        struct._adopt(words)
        return struct

    @cached_property
    def address(self) -> Any:
        return self if _IS_INTERPRETED else ctypes.addressof(ctypes.c_char.from_buffer(self._words.data))

    def copy(self) -> Self:
        return self._over(self._words.copy())

    def __reduce__(self) -> tuple[Any, ...]:
        return self._over, (self._words,)


class _StructType(types.Type):
    def __init__(self, struct_name: str) -> None:
        self.struct_name = struct_name
        super().__init__(f"simdyn.{struct_name}")

    def field(self, name: str) -> Any:
        return _STRUCTS[self.struct_name]._fields.get(name)


@register_model(_StructType)
class _StructModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _WORD.as_pointer())


@infer_getattr
class _StructAttributes(AttributeTemplate):
    key = _StructType

    def generic_resolve(self, struct: _StructType, name: str) -> Any:  # type: ignore[override]  # None in the base
        return getattr(struct.field(name), "numba_type", None)


@lower_getattr_generic(_StructType)
def _get(context: Any, builder: Any, struct: _StructType, base: Any, name: str) -> Any:
    field = struct.field(name)
    slot, value_type = builder.gep(base, [_WORD(field.slot)]), context.get_value_type(field.numba_type)
    if isinstance(field, _Scalar):
        return builder.load(builder.bitcast(slot, value_type.as_pointer()))
    offset = builder.load(slot)
    offset.set_metadata("invariant.load", builder.module.add_metadata([]))
    return builder.bitcast(builder.gep(base, [offset]), value_type)


@lower_setattr_generic(_StructType)
def _set(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    field = signature.args[0].field(name)
    value = context.cast(builder, arguments[1], signature.args[1], field.numba_type)
    builder.store(value, builder.bitcast(builder.gep(arguments[0], [_WORD(field.slot)]), value.type.as_pointer()))


def viewer(struct: type[Struct]) -> Any:
    """A function for kernels that turns an `address` into the struct that lies there."""

    def view(typing_context: Any, address: Any) -> tuple[Any, Any]:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.inttoptr(arguments[0], _WORD.as_pointer())

        return struct._numba_type_(types.int64), generate

    return (lambda itself: itself) if _IS_INTERPRETED else intrinsic(view)
