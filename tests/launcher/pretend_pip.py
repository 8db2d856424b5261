"""Stands in for pip. It notes each call, and installs a library by writing its record.

Files in the checkout steer it: `pip-fails` holds what it prints in place of asking the index,
`pip-trips` makes the next call fail for no known reason, and `pip-hangs` stops it half way.
"""

import json
import os
import sys
import sysconfig
import time
from pathlib import Path

root = Path(sys.prefix).parent
arguments = sys.argv[1:]
(root / "pip-calls" / f"{os.getpid()}.json").write_text(json.dumps(arguments))

if (root / "pip-fails").exists() and "--no-index" not in arguments:
    sys.exit((root / "pip-fails").read_text())
try:
    (root / "pip-trips").unlink()
    sys.exit("ValueError: Missing 'Version:' header")
except FileNotFoundError:
    pass

libraries = Path(sysconfig.get_path("purelib"))
for pin in arguments:
    name, is_pin, version = pin.replace("-", "_").partition("==")
    record = libraries / f"{name}-{version}.dist-info"
    if is_pin and not record.exists():
        print(f"Collecting {pin}")
        record.mkdir()
        if (root / "pip-hangs").exists():
            time.sleep(60)
        (record / "INSTALLER").write_text("pip")
