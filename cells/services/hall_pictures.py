"""Check and store a picture of the hall. Only its framing is read here; browsers decode it."""

import struct
import zlib

from django.db import transaction

from cells.models.hall_pictures import HallPicture
from plant.data import LONGEST_CODE
from plant.errors import InputError
from plant.models import Change, Plant
from plant.text import clean_text

MOST_MEGABYTES = 10
MOST_BYTES = MOST_MEGABYTES * 2**20
TOO_LARGE = f"The picture is larger than {MOST_MEGABYTES} MB. Save it with fewer pixels."
# A browser needs four bytes for each, however small the file is.
MOST_PIXELS = 50_000_000

_PNG_START = b"\x89PNG\r\n\x1a\n"
_JPEG_START = b"\xff\xd8\xff"
_JPEG_END = b"\xff\xd9"
_JPEG_SCAN = 0xDA
# Baseline, extended and progressive: those that browsers show.
_JPEG_FRAMES = (0xC0, 0xC1, 0xC2)


def _png_size(content: bytes) -> tuple[int, int]:
    """Every chunk must be whole, from the header to the end."""
    kinds: list[bytes] = []
    position = len(_PNG_START)
    while kinds[-1:] != [b"IEND"]:
        length, kind = struct.unpack_from(">I4s", content, position)
        end = position + 8 + length
        if struct.unpack_from(">I", content, end) != (zlib.crc32(content[position + 4 : end]),):
            raise ValueError
        kinds.append(kind)
        position = end + 4
    if kinds[0] != b"IHDR" or b"IDAT" not in kinds:
        raise ValueError
    return struct.unpack_from(">II", content, len(_PNG_START) + 8)


def _jpeg_size(content: bytes) -> tuple[int, int]:
    """The segments must lead through a frame to a scan, and the picture must end."""
    width = height = 0
    position = 2
    while True:
        lead, marker, length = struct.unpack_from(">BBH", content, position)
        if lead != 0xFF:
            raise ValueError
        if marker == _JPEG_SCAN:
            content.index(_JPEG_END, position)
            return width, height
        if marker in _JPEG_FRAMES:
            height, width = struct.unpack_from(">HH", content, position + 5)
        # A marker may be padded with further bytes of 0xFF.
        position += 1 if marker == 0xFF else 2 + length


def checked_type(content: bytes) -> str:
    """Its media type. Raises `InputError` unless it is a whole PNG or JPEG of a sensible size."""
    if len(content) > MOST_BYTES:
        raise InputError(TOO_LARGE)
    if content.startswith(_PNG_START):
        content_type, size_of = "image/png", _png_size
    elif content.startswith(_JPEG_START):
        content_type, size_of = "image/jpeg", _jpeg_size
    else:
        raise InputError("That is not a PNG or JPEG picture. Save the drawing as one of those.")
    try:
        width, height = size_of(content)
    except (ValueError, struct.error):
        width = height = 0
    if not (width and height):
        raise InputError("The picture is damaged or cut short. Save it again as PNG or JPEG.")
    if width * height > MOST_PIXELS:
        raise InputError(
            f"The picture has {width:,} by {height:,} pixels. "
            f"Save it with at most {MOST_PIXELS // 10**6} million."
        )
    return content_type


def store_picture(plant: Plant, name: str, content: bytes) -> None:
    """It takes the place of the plant's earlier one."""
    values = {
        "name": clean_text(name)[:LONGEST_CODE],
        "content_type": checked_type(content),
        "content": content,
    }
    with transaction.atomic():
        plant.lock()
        picture, is_first = HallPicture.objects.update_or_create(values, plant=plant)
        Change.note(plant, "added" if is_first else "replaced", picture)


@transaction.atomic
def remove_picture(plant: Plant) -> None:
    plant.lock()
    if picture := HallPicture.objects.defer("content").filter(plant=plant).first():
        Change.note(plant, "deleted", picture)
        picture.delete()
