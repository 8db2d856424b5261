"""Text with whole numbers on its lines, as the matrix and job shop files have it."""

import re

# Of parts, machines, jobs or steps. A first line could otherwise ask for any amount of memory.
MOST_RECORDS = 200_000
_WHOLE_NUMBER = re.compile(r"[0-9]{1,9}")


def words_by_line(text: str) -> list[tuple[int, list[str]]]:
    """The number and the words of each line that has any. A # begins a comment."""
    lines = []
    for line, content in enumerate(text.splitlines(), start=1):
        words = content.split("#")[0].split()
        if words:
            lines.append((line, words))
    return lines


def is_whole_number(word: str) -> bool:
    return bool(_WHOLE_NUMBER.fullmatch(word))
