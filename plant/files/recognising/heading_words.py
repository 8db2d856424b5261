"""A heading as the ideas that its words stand for, whatever their case, joining or language."""

import re
import unicodedata
from difflib import get_close_matches
from functools import lru_cache

from plant.files.parsing.unit_names import UNIT_OF_WORD
from plant.files.recognising.vocabulary import FILLERS, WORDS

_IDEA_OF = {word: idea for idea, words in WORDS.items() for word in words.split()}
_FILLERS = frozenset(FILLERS.split())
# The gaps in 'JobId' and 'WCName', and underscores.
_HIDDEN_GAP = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})|_")
_LETTERS = re.compile(r"[^\W\d]+")
# Plurals, and the letters that join a German compound.
_ENDINGS = ("s", "es", "e", "n", "en")
_SHORTEST_STEM = 3
_STEM_OF = {
    word + ending: word
    for ending in reversed(_ENDINGS)
    for word in _IDEA_OF
    if len(word) >= _SHORTEST_STEM
}
_LONGEST_PHRASE = 3
_LONGEST_COMPOUND = 40
# One wrong letter in a shorter word too often makes another word.
_SHORTEST_MISSPELT = 6
_LIKENESS = 0.85
_LONG_WORDS = [word for word in _IDEA_OF if len(word) >= _SHORTEST_MISSPELT]


def _listed_form(word: str) -> str:
    """The word as the vocabulary has it, or blank."""
    return word if word in _IDEA_OF else _STEM_OF.get(word, "")


def _is_known(word: str) -> bool:
    return bool(_listed_form(word)) or word in UNIT_OF_WORD or word in _FILLERS


@lru_cache(maxsize=4096)
def _pieces_of(word: str) -> tuple[str, ...]:
    """'setuptimemin' as its words. Empty unless all of them are known."""
    if _is_known(word):
        return (word,)
    shortest = 2 if word.isascii() else 1
    for cut in range(len(word) - shortest, shortest - 1, -1):
        if _is_known(word[:cut]) and (rest := _pieces_of(word[cut:])):
            return (word[:cut], *rest)
    return ()


@lru_cache(maxsize=4096)
def _long_words_between(first: str, last: str) -> list[str]:
    return [word for word in _LONG_WORDS if word[0] == first and word[-1] == last]


def _respelt(word: str) -> str:
    """The known word that this one misses by a slip inside it, or else the word itself."""
    if len(word) < _SHORTEST_MISSPELT:
        return word
    # Another beginning or ending makes another word: 'unplanned', 'machinist', 'produced'.
    alike = _long_words_between(word[0], word[-1])
    similar = [known for known in alike if abs(len(known) - len(word)) <= 1]
    close = get_close_matches(word, similar, n=1, cutoff=_LIKENESS)
    return close[0] if close else word


def _spelt_out(found: re.Match[str]) -> str:
    word = found[0]
    if len(word) > _LONGEST_COMPOUND:
        return word
    return " ".join(_pieces_of(word)) or _respelt(word)


@lru_cache(maxsize=4096)
def spaced(heading: str) -> str:
    """'Rüstzeit_Min/Los' as 'rust zeit min/los'."""
    letters = unicodedata.normalize("NFKD", heading.replace("#", " no ").replace("°", "o "))
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return _LETTERS.sub(_spelt_out, _HIDDEN_GAP.sub(" ", plain).casefold())


def _with_phrases_joined(words: list[str]) -> list[str]:
    joined = []
    start = 0
    while start < len(words):
        lengths = range(min(_LONGEST_PHRASE, len(words) - start), 1, -1)
        phrases = (size for size in lengths if _listed_form("".join(words[start : start + size])))
        length = next(phrases, 1)
        joined.append("".join(words[start : start + length]))
        start += length
    return joined


def is_plural(word: str) -> bool:
    return word.endswith("s") and word not in _IDEA_OF and bool(_listed_form(word))


@lru_cache(maxsize=4096)
def ideas_in(text: str) -> frozenset[str]:
    """The ideas in a text that has been `spaced`. An unknown word or a number gives '?'."""
    words = _with_phrases_joined(re.findall(r"\w+|[%$€£]", text))
    ideas = [_IDEA_OF.get(_listed_form(word), "?") for word in words if word not in _FILLERS]
    # 'Number of machines' is a count, where 'Machine number' is a code.
    if len(ideas) > 1 and ideas[0] == "id" and is_plural(words[-1]):
        ideas[0] = "count"
    return frozenset(ideas)
