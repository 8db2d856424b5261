"""The unit of length that a heading names."""

import re
import unicodedata

_SPELLINGS = {
    1.0: "m metre metres meter meters",
    0.01: "cm centimetre centimetres centimeter centimeters",
    0.001: "mm millimetre millimetres millimeter millimeters",
    0.3048: "ft feet foot",
    0.0254: "in inch inches",
}
_METRES = {word: metres for metres, words in _SPELLINGS.items() for word in words.split()}
_UNIT = re.compile(
    rf"(?:^|[\s_(\[/,])(?:in[ _])?({'|'.join(_METRES)})\.?[)\]]?$|(?-i:(?<=[a-z])(Mm|Cm|Ft)$)",
    re.IGNORECASE,
)


def split_length_unit(heading: str) -> tuple[str, float | None]:
    """'Length (mm)' as 'Length ' and 0.001, the metres in its unit. None if it names none."""
    heading = unicodedata.normalize("NFKC", heading)
    found = _UNIT.search(heading)
    if not found:
        return heading, None
    return heading[: found.start()], _METRES.get((found[1] or found[2]).casefold())
