"""Which code page makes sense of a few words, where a detector has too little to go on."""

import re
import unicodedata
from collections.abc import Callable, Collection

from plant.text import code_key

_LATIN = ("cp1252", "cp1250", "cp1254", "cp850")
_CELL_BORDER = re.compile(r'[,;\t|"\r\n>]')
_WORD = re.compile(r"[A-Za-z\x80-\U0010ffff]+")
_SIGNS = set("°µ€£¥¢§¶•´¡¿÷‰–—‘’“”„«»×±²³¼½¾…·®©™№\u00a0")
_SIGN_AMONG_LETTERS = re.compile(r"[A-Za-z][£¥¢§¶¡¿²³¼½¾®©±„”‚][A-Za-z]")
_FOUR_ACCENTS = re.compile(r"[^\x00-\x7f]{4}")
_CYRILLIC_WORD = re.compile(r"[Ѐ-Я]*[а-џҐґ]*")
# Where each standard keeps its everyday characters and its punctuation, as first and last codes.
_EVERYDAY = {
    "cp949": ("euc_kr", ((0xA1A1, 0xA3FE), (0xB0A1, 0xC8FE))),
    "gb18030": ("gb2312", ((0xA1A1, 0xA3FE), (0xB0A1, 0xD7FE))),
    "cp932": ("cp932", ((0x8140, 0x8396), (0x889F, 0x9872))),
    "big5": ("big5", ((0xA140, 0xA3BF), (0xA440, 0xC67E))),
}
# Korean is written with everyday syllables alone; the others name tools with rarer characters.
_LEAST_SHARE_IN_KOREAN = 0.95
_LEAST_SHARE = 0.8
# Six in ten Chinese characters are also Korean syllables, so this many in a row are no accident.
_SYLLABLES_THAT_PROVE_KOREAN = 8
# Fewer do if all are plain: no doubled first consonant, no rare vowel, and a usual ending or none.
_PLAIN_SYLLABLES_THAT_PROVE_KOREAN = 4
_PLAIN_SYLLABLE = re.compile(
    "[^\u1101\u1104\u1108\u110a\u110d][^\u1164\u116b\u1170][\u11a8\u11ab\u11af\u11b7\u11b8\u11bc]?"
)
# Turkish ş and ğ read in Western Windows as Icelandic letters, without Icelandic's vowels.
_ICELANDIC_CONSONANT = re.compile("[þð]", re.IGNORECASE)
_NOT_TURKISH = re.compile("[áíóúæèã]", re.IGNORECASE)


def _is_latin(word: str) -> bool:
    if _FOUR_ACCENTS.search(word) or _SIGN_AMONG_LETTERS.search(word):
        return False
    return all(letter.isalpha() or letter in _SIGNS for letter in word)


def _is_cyrillic(word: str) -> bool:
    return bool(_CYRILLIC_WORD.fullmatch(word.strip("".join(_SIGNS))))


def _is_everyday(character: str, page: str) -> bool:
    standard, ranges = _EVERYDAY[page]
    code = int.from_bytes(character.encode(standard, "ignore"))
    return any(first <= code <= last for first, last in ranges)


def _share(items: Collection[str], holds: Callable[[str], bool]) -> float:
    return sum(map(holds, items)) / max(len(items), 1)


def _beyond_ascii(text: str) -> set[str]:
    return {character for character in text if not character.isascii()}


def _is_surely_korean(text: str) -> bool:
    syllables = [unicodedata.normalize("NFD", one) for one in _beyond_ascii(text)]
    if all(map(_PLAIN_SYLLABLE.fullmatch, syllables)):
        return len(syllables) >= _PLAIN_SYLLABLES_THAT_PROVE_KOREAN
    return len(syllables) >= _SYLLABLES_THAT_PROVE_KOREAN


def _looks_turkish(western: str) -> bool:
    return bool(_ICELANDIC_CONSONANT.search(western)) and not _NOT_TURKISH.search(western)


def _reads_well(text: str, page: str) -> bool:
    if page in _EVERYDAY:
        least = _LEAST_SHARE_IN_KOREAN if page == "cp949" else _LEAST_SHARE
        return _share(_beyond_ascii(text), lambda one: _is_everyday(one, page)) >= least
    words = {word for word in _WORD.findall(text) if not word.isascii()}
    return _share(words, _is_latin if page in _LATIN else _is_cyrillic) >= _LEAST_SHARE


def matching_codes(readings: dict[str, str], codes: Collection[str]) -> list[str]:
    """The code pages under which most cells are among the plant's `codes`, if any cell is."""
    keys = {code_key(code) for code in codes if not code.isascii()}
    counts = {
        page: len(keys.intersection(map(code_key, _CELL_BORDER.split(text))))
        for page, text in readings.items()
    }
    most = max(counts.values(), default=0)
    return [page for page, count in counts.items() if count == most > 0]


def likeliest(readings: dict[str, str], detected: str) -> list[str]:
    """One code page, or several if the words do not tell which. `detected` stays if it reads well."""
    order = (*_LATIN[:-1], "cp1251", *_EVERYDAY, _LATIN[-1])
    sensible = [page for page in order if page in readings and _reads_well(readings[page], page)]
    if not sensible:
        return [detected]
    if "cp1254" in sensible and _looks_turkish(readings.get("cp1252", "")):
        return ["cp1254"]
    if detected in sensible and detected not in ("cp949", "big5"):
        return [detected]
    if sensible[0] in _LATIN:
        return [detected if detected in sensible else sensible[0]]
    if "cp949" not in sensible:
        return sensible[:1]
    if _is_surely_korean(readings["cp949"]):
        return ["cp949"]
    return [page for page in sensible if page not in _LATIN]
