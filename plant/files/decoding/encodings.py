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
CODE_PAGES = {
    "cp1252": "Western Windows",
    "cp1250": "Central European Windows",
    "cp1251": "Cyrillic Windows",
    "cp1254": "Turkish Windows",
    "cp850": "Western DOS",
    "cp932": "Japanese",
    "gb18030": "Simplified Chinese",
    "big5": "Traditional Chinese",
    "cp949": "Korean",
}
_SAMPLE_BYTES = 4096


class MixedEncoding(InputError):
    pass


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
    matches = from_bytes(b"\n".join(lines[:500]), cp_isolation=list(CODE_PAGES))
    best = matches.best()
    for match in matches:
        if "cp1252" in match.could_be_from_charset and best and match.chaos <= best.chaos + 0.02:
            return "cp1252"
    return best.encoding if best else "cp1252"


def _refuse_damaged_utf8(content: bytes, first_bad: int) -> None:
    """Read as a code page, a UTF-8 file with a few stray bytes would have all its accents garbled."""
    text = content.decode("utf-8", "replace")
    bad = text.count("\ufffd")
    good = len(text) - len(text.encode("ascii", "ignore")) - bad
    if good >= bad:
        line = content.count(b"\n", 0, first_bad) + 1
        raise MixedEncoding(
            f"Line {line} is not in the UTF-8 encoding that the rest of the file has. "
            "Retype it, or choose the encoding."
        )


def decode(content: bytes, chosen: str = "") -> tuple[str, str]:
    """The text, and the name of its encoding if that had to be guessed."""
    encoding, guessed = _declared_encoding(content) or chosen, ""
    if not encoding:
        try:
            content.decode("utf-8")
            encoding = "utf-8"
        except UnicodeDecodeError as error:
            _refuse_damaged_utf8(content, error.start)
            encoding = guessed = _legacy_encoding(content)
    not_text = InputError("This is not a text file or a spreadsheet. Save it as CSV or xlsx.")
    try:
        text = content.decode(encoding)
    except UnicodeError:
        if guessed:
            raise not_text from None
        raise InputError(f"The file is not valid {encoding} text. Save it as UTF-8 CSV.") from None
    except (LookupError, ValueError):
        raise InputError(f"There is no encoding called '{encoding}'.") from None
    if "\0" in text:
        raise not_text
    return text, guessed
