"""Every page takes shares as percentages."""

import pytest

from cells.forms.business_cases import CasePageForm
from cells.forms.families import FamiliesPageForm
from cells.forms.staffing import StaffingPageForm


def test_the_settings_show_and_take_percentages(shop, manager):
    address = f"/plants/{shop.pk}/settings/"
    typed = {"name": "Shop", "setup_saving_percent": "7", "holding_rate_percent": "12.3"}
    manager.post(address, typed)
    shop.refresh_from_db()
    assert (shop.setup_saving, shop.holding_rate) == (0.07, 0.123)

    page = manager.get(address).text
    assert 'name="setup_saving_percent" value="7"' in page
    assert 'name="holding_rate_percent" value="12.3"' in page


def test_a_share_sent_under_its_own_name_is_still_a_share(shop, engineer):
    engineer.post(f"/plants/{shop.pk}/settings/", {"name": "Shop", "setup_saving": "0.5"})
    shop.refresh_from_db()
    assert shop.setup_saving == 0.5


@pytest.mark.parametrize("name", ["setup_saving", "setup_saving_percent"])
@pytest.mark.parametrize("typed", ["101", "-1", "half", "nan", "inf"])
def test_an_impossible_percentage_is_refused(shop, engineer, name, typed):
    response = engineer.post(f"/plants/{shop.pk}/settings/", {"name": "Shop", name: typed})
    assert list(response.context["form"].errors) == ["setup_saving"]


@pytest.mark.parametrize(
    ("form_class", "name", "typed", "chosen"),
    [
        (CasePageForm, "lot_scale", "50", 0.5),
        (CasePageForm, "demand_scale", "120", 1.2),
        (CasePageForm, "holding_rate", "20", 0.2),
        (StaffingPageForm, "demand_scale", "120", 1.2),
        (StaffingPageForm, "inside_cost", "10", 0.1),
        (FamiliesPageForm, "threshold", "0", 0),
    ],
)
def test_a_solver_gets_the_share(form_class, name, typed, chosen):
    form = form_class({f"{name}_percent": typed})
    assert form.is_valid()
    assert form.chosen()[name] == chosen


def test_a_blank_assumption_shows_its_percentage(shop):
    shop.holding_rate = 0.2
    form = CasePageForm()
    form.show_defaults(shop)
    assert 'placeholder="100"' in str(form["lot_scale"])
    assert 'placeholder="20"' in str(form["holding_rate"])
    assert 'placeholder="3"' in str(form["payback_years"])
