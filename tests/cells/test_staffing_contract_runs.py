"""Contract pay by way of the page's form, the command and the API."""

import pytest
from django.core.management import CommandError, call_command
from plant.importing import create_plant

from cells.forms.staffing import StaffingPageForm
from plant.models import Role
from plant.storage.copies import copy_plant
from tests.cells.test_staffing_outlook import overstaffed
from tests.helpers import command_json

pytestmark = pytest.mark.django_db


@pytest.fixture
def plant(db):
    plant = create_plant("Shop", overstaffed())
    plant.period_days = 30
    plant.save()
    return plant


def test_the_untouched_page_pays_contracts_and_designs_no_cells(plant, manager):
    form = manager.get(f"/plants/{plant.pk}/staffing/new/").context["form"]
    assert (form["pay"].value(), form["redesign"].value()) == ("contract", False)
    again = StaffingPageForm(initial={"pay": "full", "redesign": True})
    assert (again["pay"].value(), again["redesign"].value()) == ("full", True)


def test_the_plan_with_nobody_released_can_be_adopted_and_brings_no_cells(
    plant, manager, engineer, log_in, work
):
    manager.post(f"/plants/{plant.pk}/staffing/new/", {"pay": "contract"})
    run = work()
    plan = plant.staffingplans.get(pk=run.result["staffing_plan"])
    other = plan.alternative()
    assert (plan.total_cost, other.total_cost, other.alternative()) == (2600, 5000, plan)
    assert (plan.settings["period_days"], other.settings["no_releases"]) == (30, True)
    address = f"/api/v1/plants/{plant.pk}/staffing-plans/{plan.pk}/"
    assert log_in(Role.MANAGER, api=True).get(address).json()["alternative"] == other.pk

    manager.post(other.get_absolute_url() + "adopt/")
    assert plant.staffingplans.get(adopted=True) == other
    assert not plant.layouts.exists()
    assert engineer.get(other.get_absolute_url()).status_code == 403
    assert engineer.get(run.get_absolute_url()).status_code == 404

    copy = copy_plant(plant, "Copy")
    copied_plan, copied_other = copy.staffingplans.order_by("pk")
    assert copied_plan.alternative() == copied_other
    other.delete()
    assert plan.alternative() is None


def test_the_command_takes_the_period_from_the_plant_or_its_files(plant, tmp_path):
    options = ["--keep-layout", "--pay", "contract", "--demand-scale", 1.1]
    call_command("export_plant", "Shop", tmp_path / "shop")
    for source in ("Shop", tmp_path / "shop"):
        plan = command_json("plan_staff", source, *options)
        assert (plan["period_days"], plan["demand_scale"]) == (30, 1.1)
        assert [cell["hours"] for cell in plan["cells"]] == [220]


def test_other_pay_still_needs_cells_to_keep(plant):
    with pytest.raises(CommandError, match="There is no layout to staff"):
        call_command("plan_staff", "Shop", "--keep-layout")


@pytest.mark.parametrize("scale", ["0", "-1", "nan", "much"])
def test_an_impossible_demand_scale_is_refused(plant, scale):
    with pytest.raises(CommandError, match="--demand-scale"):
        call_command("plan_staff", "Shop", f"--demand-scale={scale}")
