"""Kernels that only other kernels call.

numba gives each `kernel` an entry from Python, and for tuples of many arrays that entry takes
longer to compile than the kernel does. These have none.
"""

from typing import Any

from numba.extending import register_jitable

inner_kernel: Any = register_jitable(forceinline=True, error_model="numpy")
