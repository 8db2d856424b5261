"""Arrays and plain values as one compressed blob: numpy's npz, with no pickle in it."""

import io
import json
from typing import Any

import numpy as np

_PLAIN = "plain_values"


def pack(**values: Any) -> bytes:
    arrays: dict[str, Any] = {
        name: value for name, value in values.items() if isinstance(value, np.ndarray)
    }
    plain = json.dumps({name: value for name, value in values.items() if name not in arrays})
    arrays[_PLAIN] = np.frombuffer(plain.encode(), np.uint8)
    buffer = io.BytesIO()
    np.savez_compressed(buffer, **arrays)
    return buffer.getvalue()


def unpack(content: bytes | memoryview) -> dict[str, Any]:
    with np.load(io.BytesIO(content)) as stored:
        values = dict(stored)
    return json.loads(values.pop(_PLAIN).tobytes()) | values
