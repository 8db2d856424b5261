from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from plant.accounts.access import Request, needs
from plant.examples.catalogue import EXAMPLES, add_example
from plant.exchange.importing import unused_name
from plant.models import Plant, Role
from plant.records.editing import delete_plant, save_settings
from plant.storage.copies import copy_plant
from plant.storage.limits import open_copies
from plant.web.account_forms import AccessForm
from plant.web.forms import posted, refusals_shown_in
from plant.web.record_forms import PlantForm
from plant.web.views.results import NameForm


@needs(Role.VIEWER)
def plant_list(request: Request) -> HttpResponse:
    context = {"plants": Plant.objects.open_to(request.user), "examples": EXAMPLES}
    return render(request, "plants/list.html", context)


@require_POST
@needs(Role.ENGINEER)
def open_example(request: Request, name: str) -> HttpResponse:
    if name not in EXAMPLES:
        raise Http404
    return redirect(add_example(name))


@needs(Role.ENGINEER)
def edit_plant(request: Request, plant: Plant | None = None) -> HttpResponse:
    # The form writes into its instance, and the page's heading must not show a name that is refused.
    edited = Plant.objects.get(pk=plant.pk) if plant else None
    form = PlantForm(posted(request), instance=edited)
    if form.is_valid():
        with refusals_shown_in(form):
            save_settings(form.instance, form.seen)
            return redirect(form.instance)
    context = {"form": form, "title": "New plant", "back": reverse("plants")}
    if plant:
        context |= {
            "title": "Plant settings",
            "back": plant.get_absolute_url(),
            "delete_url": reverse("delete-plant", args=[plant.pk]),
        }
    return render(request, "shared/form_page.html", context)


@needs(Role.ENGINEER)
def copy(request: Request, plant: Plant) -> HttpResponse:
    form = NameForm(posted(request), initial={"name": unused_name(f"{plant}, what if")})
    if form.is_valid():
        with refusals_shown_in(form):
            copied = copy_plant(plant, form.cleaned_data["name"])
            messages.success(
                request, f"This is the copy. Nothing that you do here changes {plant}."
            )
            return redirect(copied)
    context = {
        "form": form,
        "title": f"Copy {plant}",
        "intro": "The copy gets all data and results, to try something out on.",
        "button": "Copy",
        "back": plant.get_absolute_url(),
    }
    return render(request, "shared/form_page.html", context)


@needs(Role.ENGINEER)
def confirm_delete(request: Request, plant: Plant) -> HttpResponse:
    if request.POST.get("name", "").strip() == plant.name:
        delete_plant(plant)
        messages.success(request, f"{plant} was deleted.")
        return redirect("plants")
    return render(request, "plants/delete.html", {"mistyped": request.method == "POST"})


@needs(Role.ADMINISTRATOR)
def access(request: Request, plant: Plant) -> HttpResponse:
    form = AccessForm(posted(request), plant)
    if form.is_valid():
        form.save()
        who = "Only administrators and the users you ticked" if plant.limited else "Everyone"
        messages.success(request, f"{who} can open {plant}.")
        return redirect(plant)
    return render(request, "plants/access.html", {"form": form, "open_copies": open_copies(plant)})
