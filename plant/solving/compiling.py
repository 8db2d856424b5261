"""How the search loops are compiled.

numba counts the references to each array that is handed to a function, and in these loops the
counting would take three times as long as the work. So a kernel that Python calls begins by taking
`borrowed` views of its arrays. Every `kernel` is inlined into its caller, where the compiler then
sees that there is nothing to count.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any, Literal, TypeVar, cast

from numba import config, njit, types
from numba.extending import lower_builtin, overload, type_callable

Arrays = TypeVar("Arrays")
Function = TypeVar("Function", bound=Callable[..., Any])

# With NUMBA_DISABLE_JIT=1 the kernels are plain Python, and far slower.
KERNELS_ARE_COMPILED = not config.DISABLE_JIT  # type: ignore[attr-defined]


def _compiled(
    function: Function, error_model: Literal["python", "numpy"], inlined: bool
) -> Function:
    """The function, compiled on its first call from Python or from another kernel.

    An entry from Python takes longer to compile than most kernels do, and most are only called by
    other kernels. Those reach it through an overload, which has no such entry and no file in the
    cache, and is not compiled anew for each constant argument.
    """
    from_python = njit(cache=True, nogil=True, error_model=error_model)(function)

    @wraps(function)
    def call(*arguments: Any, **named: Any) -> Any:
        return from_python(*arguments, **named)

    options: Any = {"error_model": error_model, "forceinline": inlined}
    overload(call, jit_options=options, strict=False)(lambda *arguments, **named: function)
    return cast(Function, call)


def kernel(function: Function) -> Function:
    """Compile a function, to be inlined into the kernels that call it."""
    return _compiled(function, error_model="numpy", inlined=True)


def separate_kernel(function: Function) -> Function:
    """Compile a function that does too much in one call to gain by being inlined."""
    return _compiled(function, error_model="python", inlined=False)


def borrowed(value: Arrays) -> Arrays:
    """The same array, or named tuple of them, as views that do not keep their memory alive.

    Borrow only what the caller in Python holds on to, and never return or store the views.
    """
    return value


def _disown(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    """Write the code that clears each array's `meminfo`, through which references are counted."""
    if isinstance(kind, types.Array):
        place = context.data_model_manager[kind].get_field_position("meminfo")
        null = value.type.elements[place](None)
        return builder.insert_value(value, null, place)
    if isinstance(kind, types.BaseTuple):
        for place, member_kind in enumerate(cast(Any, kind)):
            member = _disown(context, builder, member_kind, builder.extract_value(value, place))
            value = builder.insert_value(value, member, place)
        return value
    context.nrt.incref(builder, kind, value)
    return value


@type_callable(borrowed)
def _type_borrowed(context: Any) -> Callable[[Any], Any]:
    return lambda value: value


@lower_builtin(borrowed, types.Any)
def _compile_borrowed(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return _disown(context, builder, signature.return_type, arguments[0])
