"""Has the processor take numbers below 1e-308 as zero.

What dies away along a long chain ends among these, and an x86 processor is many times slower with them.
"""

import platform
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, type_callable

_IS_X86 = platform.machine().lower() in ("x86_64", "amd64")
_FLUSH = 0x8040  # in its control word, for results and for operands
_CONTROL, _BYTES = ir.IntType(32), ir.IntType(8).as_pointer()


def flush_to_zero() -> int:
    """For this thread, until `restore_underflow` gets what it returns. The interpreted kernels do without."""
    return 0


def restore_underflow(earlier: int) -> None:
    pass


def _transfer(builder: Any, instruction: str, value: Any) -> Any:
    """Between the control word and memory, which holds `value` before. Returns what it holds afterwards."""
    memory = cgutils.alloca_once_value(builder, value)
    if _IS_X86:
        kind = ir.FunctionType(ir.VoidType(), [_BYTES])
        function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.x86.sse.{instruction}")
        builder.call(function, [builder.bitcast(memory, _BYTES)])
    return builder.load(memory)


@lower_builtin(flush_to_zero)
def _flush(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    earlier = _transfer(builder, "stmxcsr", _CONTROL(0))
    _transfer(builder, "ldmxcsr", builder.or_(earlier, _CONTROL(_FLUSH)))
    return earlier


@lower_builtin(restore_underflow, types.int32)
def _restore(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    _transfer(builder, "ldmxcsr", values[0])
    return context.get_dummy_value()


type_callable(flush_to_zero)(lambda context: lambda: types.int32)
type_callable(restore_underflow)(lambda context: lambda earlier: types.none)
