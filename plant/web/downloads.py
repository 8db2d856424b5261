"""Tables and drawings as a download, for pages and the API alike."""

import io
import re
import zipfile
from collections.abc import Sequence

from django.http import FileResponse, Http404

from plant.files.write import OutTable, csv_bytes, workbook_bytes

CONTENT_TYPES = {
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "csv": "text/csv; charset=utf-8",
    "zip": "application/zip",
}
DRAWING_TYPES = {"dxf": "image/vnd.dxf", "svg": "image/svg+xml"}
_LONGEST_FILE_STEM = 120


def zipped_csv(tables: Sequence[OutTable]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for table in tables:
            archive.writestr(f"{table.name}.csv", csv_bytes(table))
    return buffer.getvalue()


def _file_stem(name: str) -> str:
    """The name without what a file system or a header would stumble over."""
    safe = re.sub(r"[^\w,()& -]+", "_", name).strip(" -")
    return safe[:_LONGEST_FILE_STEM] or "export"


def download(tables: Sequence[OutTable], name: str, suffix: str) -> FileResponse:
    """`suffix` is xlsx or csv. Several tables as CSV come in a zip."""
    if suffix not in ("xlsx", "csv"):
        raise Http404
    if suffix == "xlsx":
        content = workbook_bytes(tables)
    elif len(tables) == 1:
        content = csv_bytes(tables[0])
    else:
        content = zipped_csv(tables)
        suffix = "zip"
    return attachment(content, name, suffix)


def attachment(content: bytes, name: str, suffix: str) -> FileResponse:
    return FileResponse(
        io.BytesIO(content),
        as_attachment=True,
        filename=f"{_file_stem(name)}.{suffix}",
        content_type=(CONTENT_TYPES | DRAWING_TYPES)[suffix],
    )
