"""Bytes as text, whichever way they were saved."""

import codecs

from charset_normalizer import from_bytes

from plant.errors import InputError

_BY_MARK = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LEGACY = ["cp1252", "cp1250", "cp1251", "cp850", "cp932", "gb18030", "cp949", "big5"]
_SAMPLE_BYTES = 4096


def _declared_encoding(content: bytes) -> str:
    for mark, encoding in _BY_MARK:
        if content.startswith(mark):
            return encoding
    sample = content[:_SAMPLE_BYTES]
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 4 and min(even, odd) < len(sample) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return ""


def _legacy_encoding(content: bytes) -> str:
    """Short files give a detector little to go on, so Western Windows wins unless it reads ill."""
    lines = [line for line in content.splitlines() if not line.isascii()]
    matches = from_bytes(b"\n".join(lines[:500]), cp_isolation=_LEGACY)
    best = matches.best()
    for match in matches:
        if "cp1252" in match.could_be_from_charset and best and match.chaos <= best.chaos + 0.02:
            return "cp1252"
    return best.encoding if best else "cp1252"


def decode(content: bytes, chosen: str = "") -> tuple[str, str]:
    """The text, and the name of its encoding if that had to be guessed."""
    encoding, guessed = _declared_encoding(content) or chosen, ""
    if not encoding:
        try:
            content.decode("utf-8")
            encoding = "utf-8"
        except UnicodeDecodeError:
            encoding = guessed = _legacy_encoding(content)
    not_text = InputError("This is not a text file or a spreadsheet. Save it as CSV or xlsx.")
    try:
        text = content.decode(encoding)
    except LookupError:
        raise InputError(f"There is no encoding called '{encoding}'.") from None
    except UnicodeError:
        if guessed:
            raise not_text from None
        raise InputError(f"The file is not valid {encoding} text. Save it as UTF-8 CSV.") from None
    if "\0" in text:
        raise not_text
    return text, guessed
