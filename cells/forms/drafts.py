"""Moves by hand, as an address gives them."""

from typing import Any

from django import forms

from cells.formation.by_hand import Move

# In a cell's position, as an address gives it.
MOST_DIGITS = 6


class MoveField(forms.Field):
    """A list of moves, each written kind:source:target:code."""

    widget = forms.MultipleHiddenInput

    def to_python(self, value: Any) -> list[Move]:
        moves = []
        for text in value or []:
            kind, _, rest = text.partition(":")
            source, _, rest = rest.partition(":")
            target, _, code = rest.partition(":")
            if (
                kind not in ("machine", "part", "parts")
                or not target.isdecimal()
                or len(target) > MOST_DIGITS
            ):
                raise forms.ValidationError("That move cannot be read.")
            moves.append(
                Move(
                    kind,
                    code,
                    int(target),
                    int(source[:MOST_DIGITS]) if source.isdecimal() else None,
                )
            )
        return moves


class DraftForm(forms.Form):
    """A layout being changed by hand. It lives in the address until it is saved."""

    partition = forms.IntegerField(required=False, min_value=1)
    move = MoveField(required=False)
