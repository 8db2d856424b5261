"""Change a layout by hand. The moves so far are in the address, and nothing is stored until it is saved."""

from itertools import zip_longest
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse, JsonResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render

from cells.charts.matrix import block_matrix
from cells.formation.solve import CellResult
from cells.forms.drafts import DraftForm, MoveField
from cells.models import Layout
from cells.services.board import board_of
from cells.services.drafts import OUTSIDE_LIMITS, limits_in_words, measured_draft, save_draft
from cells.services.standing import Standing, change_in_moves, change_in_ratio, standing_of
from cells.views.layouts import layout_context
from plant.accounts.access import Request, needs, require_role
from plant.data import LONGEST_CODE
from plant.errors import InputError
from plant.models import Plant, Role
from plant.web.charts import colour


def _draft(layout: Layout, query: QueryDict) -> CellResult:
    form = DraftForm(query)
    if not form.is_valid():
        raise InputError("That address cannot be read.")
    return measured_draft(layout, form.cleaned_data["move"], form.cleaned_data["partition"])


def _sound_draft(layout: Layout, query: QueryDict) -> CellResult:
    try:
        return _draft(layout, query)
    except InputError:
        raise Http404 from None


def _state(query: QueryDict, moves: list[str]) -> QueryDict:
    state = QueryDict(mutable=True)
    state.setlist("move", moves)
    state.setlist("partition", query.getlist("partition")[:1])
    return state


def _changes(start: Standing, draft: CellResult, largest_share: float) -> dict[str, Any]:
    return {
        "moves": change_in_moves(start.moves, draft.measures.moves),
        "share": change_in_ratio(start.largest_share, largest_share, more_is_better=False),
        "wgci": change_in_ratio(
            start.layout.measures["wgci"], draft.measures.wgci, more_is_better=True
        ),
    }


def _moves_asked(given: QueryDict) -> list[str]:
    """The moves so far, with the one that a drop or the boxes add, or less the one that is undone."""
    moves = given.getlist("move")
    if "undo" in given:
        return moves[:-1]
    if "searching" in given:
        return moves
    if dropped := given.get("dropped"):
        return [*moves, dropped]
    target = given.get("to")
    source, _, machine = given.get("machine", "").partition(":")
    if machine:
        moves.append(f"machine:{source}:{target}:{machine}")
    part = given.get("part", "").strip()
    if part:
        moves.append(f"part::{target}:{part}")
    return moves


def _typed(text: str) -> str:
    return text.replace("\0", "").strip()[:LONGEST_CODE]


@needs(Role.VIEWER)
def draft_page(request: Request, plant: Plant, pk: int) -> HttpResponse:
    layout = get_object_or_404(plant.layouts, pk=pk)
    given = request.POST or request.GET
    moves = _moves_asked(given)
    names = [_typed(name) for name in given.getlist("cell_name")]
    refusal = None
    try:
        draft = _draft(layout, _state(given, moves))
        if "save" in request.POST:
            require_role(request.user, Role.ENGINEER)
            saved = save_draft(layout, draft, _typed(given.get("name", "")), names, request.user)
            messages.success(request, f"Saved as {saved}. {layout} is unchanged.")
            return redirect(saved)
    except InputError as error:
        refusal = error
        moves = given.getlist("move")
        draft = _sound_draft(layout, _state(given, moves))
    partition = int(given.get("partition") or 0)
    search = _typed(given.get("search", ""))
    made = MoveField().to_python(moves)
    board = board_of(draft, made, search)
    start = standing_of(layout)
    largest_share = max(cell.share for cell in board)
    # A partition's cells are not the layout's, so they have no starting shares.
    start_shares = [] if partition else start.shares
    context = {
        "draft": draft,
        "cells": [
            {"cell": cell, "typed": typed, "start_share": share, "colour": colour(position)}
            for position, (cell, typed, share) in enumerate(zip_longest(board, names, start_shares))
            if cell
        ],
        "start": start,
        "largest_share": largest_share,
        "changes": _changes(start, draft, largest_share),
        "other_faults": [note.removeprefix(OUTSIDE_LIMITS) for note in draft.notes[1:]],
        "limits": limits_in_words(layout),
        "search": search,
        "moves": moves,
        "state": _state(given, moves).urlencode(),
        "partition": partition,
        "partition_count": len(layout.details["trace"].get("partitions", [])),
        "refusal": refusal,
        "name": given.get("name", ""),
    }
    response = render(request, "cells/draft.html", layout_context(request, layout) | context)
    response["HX-Replace-Url"] = f"{request.path}?{context['state']}"
    return response


@needs(Role.VIEWER)
def draft_matrix(request: Request, plant: Plant, pk: int) -> HttpResponse:
    draft = _sound_draft(get_object_or_404(plant.layouts, pk=pk), request.GET)
    return JsonResponse(block_matrix(draft.layout, draft.elements))
