"""How the search loops are compiled.

numba counts the references to each array that is handed to a function, and in these loops the
counting would take three times as long as the work. So a kernel that Python calls begins by taking
`borrowed` views of its arrays. Every kernel is inlined into its caller, where the compiler then sees
that there is nothing to count.
"""

from collections.abc import Callable
from typing import Any, TypeVar

from numba import carray, njit, types
from numba.extending import intrinsic, overload

Arrays = TypeVar("Arrays")

_INLINING: Any = {"forceinline": True}
kernel = njit(cache=True, nogil=True, error_model="numpy", **_INLINING)


def borrowed(value: Arrays) -> Arrays:
    """The same array, or named tuple of them, as views that do not keep their memory alive.

    Borrow only what the caller in Python holds on to, and never return or store the views.
    """
    return value


@intrinsic
def _pointer(typing_context: Any, address: Any) -> tuple[Any, Callable[..., Any]]:
    def convert(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.inttoptr(arguments[0], context.get_value_type(types.voidptr))

    return types.voidptr(address), convert


def _each_borrowed(values: tuple[Any, ...]) -> tuple[Any, ...]:
    return values


@overload(_each_borrowed, jit_options=_INLINING)
def _compile_each_borrowed(values: Any) -> Callable[..., Any]:
    def of_none(values: Any) -> Any:
        return ()

    def of_some(values: Any) -> Any:
        return (borrowed(values[0]), *_each_borrowed(values[1:]))

    return of_some if len(values) else of_none


@overload(borrowed, jit_options=_INLINING)
def _compile_borrowed(value: Any) -> Callable[..., Any]:
    named_tuple = getattr(value, "instance_class", tuple)

    def of_array(value: Any) -> Any:
        # numba supplies an intrinsic's first argument itself.
        pointer: Any = _pointer(value.ctypes.data)  # type: ignore[call-arg]
        return carray(pointer, value.shape, value.dtype)

    def of_named_tuple(value: Any) -> Any:
        return named_tuple(*_each_borrowed(value[0:]))

    def as_it_is(value: Any) -> Any:
        return value

    if isinstance(value, types.Array) and value.layout == "C":
        return of_array
    if isinstance(value, types.BaseNamedTuple):
        return of_named_tuple
    return as_it_is
