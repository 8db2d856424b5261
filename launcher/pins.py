"""The pinned libraries in requirements.txt, by the part of the product that needs them."""

import re
import sys
from collections.abc import Collection
from enum import Enum
from pathlib import Path
from typing import NamedTuple

_PIN = re.compile(
    r"(?P<name>[\w.-]+)(\[\w+\])?==(?P<version>[\w.]+)"
    r"(\s*;\s*sys_platform\s*==\s*['\"](?P<system>\w+)['\"])?"
)


class Part(Enum):
    SERVING = "serving"
    POSTGRESQL = "postgresql"
    TESTS = "tests"


class Pin(NamedTuple):
    name: str
    version: str

    @classmethod
    def of(cls, name: str, version: str) -> "Pin":
        """Files and folders spell a library's name in several ways."""
        return cls(re.sub(r"[-_.]+", "-", name).lower(), version)

    def __str__(self) -> str:
        return f"{self.name}=={self.version}"


def _part_under(heading: str) -> Part:
    return next((part for part in Part if part.value in heading.lower()), Part.SERVING)


def read_pins(root: Path, parts: Collection[Part], system: str) -> list[Pin]:
    """`system` is a value of `sys.platform`, and need not be this computer's."""
    pins = []
    part = Part.SERVING
    for line in (root / "requirements.txt").read_text(encoding="utf-8-sig").splitlines():
        if line.startswith("#"):
            part = _part_under(line)
        elif requirement := line.partition(" #")[0].strip():
            found = _PIN.fullmatch(requirement)
            if not found:
                sys.exit(f"requirements.txt must pin each library as name==version, not: {line}")
            if part in parts and found["system"] in (None, system):
                pins.append(Pin.of(found["name"], found["version"]))
    return pins
