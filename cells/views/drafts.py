"""Change a layout by hand. The moves so far are in the address, and nothing is stored until it is saved."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse, JsonResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render

from cells.charts.matrix import block_matrix
from cells.formation.solve import CellResult
from cells.forms.drafts import DraftForm
from cells.models import Layout
from cells.services.drafts import draft_of, save_draft
from cells.views.layouts import layout_context
from plant.accounts.access import Request, needs, require_role
from plant.data import LONGEST_CODE
from plant.errors import InputError
from plant.models import Plant, Role

# 1 for a ratio, of which more is better; -1 for a count, of which less is.
MEASURES = {"wgci": 1, "moves": -1, "exceptional_elements": -1, "voids": -1, "efficacy": 1}


def _draft(layout: Layout, query: QueryDict) -> CellResult:
    form = DraftForm(query)
    if not form.is_valid():
        raise InputError("That address cannot be read.")
    return draft_of(layout, form.cleaned_data["move"], form.cleaned_data["partition"])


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


def _changes(layout: Layout, draft: CellResult) -> dict[str, Any]:
    changes = {}
    for name, direction in MEASURES.items():
        difference = getattr(draft.measures, name) - layout.measures[name]
        text = f"{100 * difference:+.1f} points" if direction > 0 else f"{difference:+,.0f}"
        if abs(difference) > 1e-9:
            changes[name] = {"text": text, "better": difference * direction > 0}
    return changes


def _moves_asked(given: QueryDict) -> list[str]:
    """The moves so far, with the one that the boxes add or less the one that is undone."""
    moves = given.getlist("move")
    if "undo" in given:
        return moves[:-1]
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
    context = {
        "draft": draft,
        "cells": zip(draft.layout.cells, names + [""] * len(draft.layout.cells), strict=False),
        "changes": _changes(layout, draft),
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
