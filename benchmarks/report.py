"""What the benchmarks share: tables, best-known values and memory."""

import csv
import os
import platform
import sys
from collections.abc import Iterable
from pathlib import Path


def header(title: str, *columns: str) -> None:
    machine = f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}"
    print(f"\n{title} ({machine})\n")
    row(*columns)
    print("|" + "---|" * len(columns))


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def best_known(folder: Path) -> list[dict[str, str]]:
    with open(folder / "best-known.csv", newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def mean(values: Iterable[float]) -> float:
    numbers = list(values)
    return sum(numbers) / len(numbers)


def peak_megabytes() -> float:
    """The most memory that this process has held so far."""
    if sys.platform == "win32":
        import psutil

        return psutil.Process().memory_info().peak_wset / 1e6
    import resource

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    # macOS counts in bytes, and Linux in kibibytes.
    peak_bytes = peak if sys.platform == "darwin" else peak * 1024
    return peak_bytes / 1e6
