"""Microsoft's C++ runtime, which OR-Tools and numba need and a clean Windows lacks."""

import ctypes
import os
import site
import sys
from pathlib import Path

_LIBRARY = "msvcp140.dll"
_MISSING = (
    "Cellwright's solvers need MSVCP140.dll, which cannot be loaded on this computer. Install the "
    "Microsoft Visual C++ Redistributable from https://aka.ms/vs/17/release/vc_redist.x64.exe "
    "and start again. Without an administrator's rights, run this instead:\n"
    '"{python}" -m pip install --force-reinstall msvc-runtime==14.44.35112'
)


def make_findable() -> None:
    """The package msvc-runtime puts it at the top of the environment, where Windows does not look."""
    if sys.platform == "win32":
        # The second is for `pip install --user`.
        for folder in (sys.prefix, site.getuserbase()):
            if Path(folder, _LIBRARY).is_file():
                os.add_dll_directory(os.path.abspath(folder))
                return


def exit_if_missing() -> None:
    if sys.platform == "win32":
        try:
            ctypes.WinDLL(_LIBRARY)
        except OSError:
            sys.exit(_MISSING.format(python=sys.executable))
