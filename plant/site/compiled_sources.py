"""Find the source files whose code or constants numba compiles, without importing any.

This runs at every start, so only files that a search of the text singles out are parsed.
"""

import ast
import re
from pathlib import Path

PACKAGES = ("plant", "cells", "scheduling")
_NUMBA_IMPORT = re.compile(rb"^[ \t]*(?:from|import) numba\b", re.MULTILINE)
_IMPORT_STATEMENT = re.compile(
    rb"^[ \t]*(from \S+ import \([^)]*\)|(?:from \S+ )?import .*)", re.MULTILINE
)
_DEFINED_NAME = re.compile(rb"^(?:def )?(\w+)(?: =|:|\()", re.MULTILINE)
_DECORATOR_NAME = re.compile(rb"@(?:\w+\.)*(\w+)")


def compiled_sources(root: Path) -> list[Path]:
    """The files that hold kernels, and all of ours that these import, directly or not."""
    found: set[Path] = set()
    waiting = _kernel_files(root)
    while waiting:
        path = waiting.pop()
        found.add(path)
        waiting |= _imported_files(path, root) - found
    return sorted(found)


def _kernel_files(root: Path) -> set[Path]:
    """Those in a `kernels` folder, that import numba, or that take a decorator from one that does."""
    texts = {
        path: path.read_bytes() for package in PACKAGES for path in (root / package).rglob("*.py")
    }
    numba_users = {
        path for path, text in texts.items() if b"numba" in text and _NUMBA_IMPORT.search(text)
    }
    their_names = {name for path in numba_users for name in _DEFINED_NAME.findall(texts[path])}

    kernel_files = set(numba_users)
    for path, text in texts.items():
        if "kernels" in path.relative_to(root).parts:
            kernel_files.add(path)
        elif their_names.intersection(_DECORATOR_NAME.findall(text)):
            imported = _imported_files(path, root)
            if imported & numba_users:
                kernel_files.add(path)
    return kernel_files


def _imported_files(path: Path, root: Path) -> set[Path]:
    files = set()
    for statement in _import_statements(path.read_bytes()):
        if isinstance(statement, ast.Import):
            for module in statement.names:
                files.add(_file_of(root.joinpath(*module.name.split("."))))
        else:
            start = path.parents[statement.level - 1] if statement.level else root
            source = start.joinpath(*(statement.module or "").split("."))
            for imported in statement.names:
                # The name is either a module of its own or something defined in the source.
                files.add(_file_of(source / imported.name) or _file_of(source))
    return {file for file in files if file is not None}


def _import_statements(text: bytes) -> list[ast.Import | ast.ImportFrom]:
    try:
        tree = ast.parse(b"\n".join(_IMPORT_STATEMENT.findall(text)))
    except SyntaxError:
        # A docstring or a comment misled the search. Parsing it all is slower, but sure.
        tree = ast.parse(text)
    return [node for node in ast.walk(tree) if isinstance(node, ast.Import | ast.ImportFrom)]


def _file_of(module: Path) -> Path | None:
    """None for a library's module, which is not under the root."""
    for candidate in (module / "__init__.py", module.with_name(f"{module.name}.py")):
        if candidate.is_file():
            return candidate
    return None
