"""Time and memory of a large import into an empty database, beside pandas on the same file.

python -m benchmarks.importing
"""

import argparse
import json
import os
import sqlite3
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

from benchmarks.generate import planted_plant
from benchmarks.report import header, peak_megabytes, row
from plant.files.plant_tables import records_table
from plant.files.write import csv_bytes, workbook_bytes

ROWS = 150_000


def _import_with(tool: str, path: Path) -> None:
    if tool == "pandas":
        import pandas

        is_csv = path.suffix == ".csv"
        frame = pandas.read_csv(path) if is_csv else pandas.read_excel(path, engine="calamine")
        frame.to_sql("routings", sqlite3.connect(path.with_suffix(path.suffix + ".db")))
    else:
        from plant.site.cli import main

        sys.argv[1:] = ["import_plant", str(path), "--plant", path.name]
        main()
    print(json.dumps(peak_megabytes()))


def _measured(tool: str, path: Path) -> str:
    """In a process of its own, start-up included."""
    command = [sys.executable, "-m", "benchmarks.importing", "--with", tool, str(path)]
    environment = {**os.environ, "CELLWRIGHT_HOME": str(path.parent)}
    began = time.perf_counter()
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
    megabytes = json.loads(done.stdout.splitlines()[-1])
    return f"{time.perf_counter() - began:.1f} s, {megabytes:.0f} MB"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--with", nargs=2, dest="child", help=argparse.SUPPRESS)
    child = parser.parse_args().child
    if child:
        tool, file_name = child
        _import_with(tool, Path(file_name))
        return
    steps = planted_plant(ROWS // 5, 300, 30).plant.routings[:ROWS]
    # Thousands of different times, since a reader may remember the cells that it has seen.
    varied = [replace(step, run_minutes=n % 9973 / 100) for n, step in enumerate(steps)]
    header(
        f"{len(steps):,} routing rows", "File", "Cellwright", "The same again", "pandas, unchecked"
    )
    with tempfile.TemporaryDirectory() as folder:
        for suffix in ("csv", "xlsx"):
            table = records_table("routings", varied, with_money=False)
            path = Path(folder, f"routings.{suffix}")
            path.write_bytes(csv_bytes(table) if suffix == "csv" else workbook_bytes([table]))
            first = _measured("cellwright", path)
            again = _measured("cellwright", path)
            row(suffix, first, again, _measured("pandas", path))


if __name__ == "__main__":
    main()
