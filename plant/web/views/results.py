"""Adopt, rename, delete and export any kind of stored result."""

from collections.abc import Callable
from dataclasses import dataclass
from operator import methodcaller
from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import URLPattern, path
from django.views.decorators.http import require_POST

from plant.accounts.access import Request, needs
from plant.data import LONGEST_CODE
from plant.errors import InputError
from plant.files.write import OutTable
from plant.models import Plant, Result, Role
from plant.web.downloads import download
from plant.web.forms import posted
from plant.web.views.runs import ids_in


class NameForm(forms.Form):
    name = forms.CharField(max_length=LONGEST_CODE)


def chosen_pair(request: Request, results: QuerySet[Any]) -> list[Any]:
    """The two results that were ticked for comparison, the older first; else none."""
    chosen = list(results.filter(pk__in=ids_in(request, "id")).order_by("pk"))
    return chosen if len(chosen) == 2 else []


@dataclass(frozen=True)
class ResultPages:
    """The pages that every kind of stored result has.

    Their routes are named adopt-NOUN, rename-NOUN, delete-NOUN and export-NOUN. `related_name`
    leads from a plant to its results, and `adopted_message` has {} for the result's name.
    """

    noun: str
    related_name: str
    list_url: str
    adopted_message: str
    tables: Callable[[Any], list[OutTable]]
    adopt: Callable[[Any], None] = Result.adopt
    write_role: Role = Role.ENGINEER
    read_role: Role = Role.VIEWER
    delete: Callable[[Any], object] = methodcaller("delete")

    def _find(self, plant: Plant, pk: int) -> Any:
        return get_object_or_404(getattr(plant, self.related_name), pk=pk)

    def _adopt(self, request: Request, plant: Plant, pk: int) -> HttpResponse:
        result = self._find(plant, pk)
        try:
            self.adopt(result)
        except InputError as error:
            messages.error(request, str(error))
        else:
            messages.success(request, self.adopted_message.format(result))
        return redirect(result)

    def _rename(self, request: Request, plant: Plant, pk: int) -> HttpResponse:
        result = self._find(plant, pk)
        form = NameForm(posted(request), initial={"name": result.name})
        if form.is_valid():
            result.amend(name=form.cleaned_data["name"])
            return redirect(result)
        context = {"form": form, "title": f"Rename {result}", "back": result.get_absolute_url()}
        return render(request, "shared/form_page.html", context)

    def _delete(self, request: Request, plant: Plant, pk: int) -> HttpResponse:
        result = self._find(plant, pk)
        self.delete(result)
        messages.success(request, f"{result} was deleted.")
        return redirect(self.list_url, plant.pk)

    def _export(self, request: Request, plant: Plant, pk: int, suffix: str) -> HttpResponseBase:
        result = self._find(plant, pk)
        return download(self.tables(result), f"{plant} - {result}", suffix)

    def urls(self, prefix: str) -> list[URLPattern]:
        writer = needs(self.write_role)
        reader = needs(self.read_role)
        noun = self.noun
        return [
            path(f"{prefix}/adopt/", require_POST(writer(self._adopt)), name=f"adopt-{noun}"),
            path(f"{prefix}/rename/", writer(self._rename), name=f"rename-{noun}"),
            path(f"{prefix}/delete/", require_POST(writer(self._delete)), name=f"delete-{noun}"),
            path(f"{prefix}/export.<slug:suffix>", reader(self._export), name=f"export-{noun}"),
        ]
