import unicodedata

import pytest

from plant.exchange.importing import create_plant
from plant.models import Change, Part, Role, User
from plant.records.history import history_of
from plant.records.kinds import KINDS
from plant.web.account_forms import NewUserForm
from tests.helpers import plant_of

DECOMPOSED = unicodedata.normalize("NFD", "Öltank")
CODES = [
    *("Ölpumpe", "Alpumpe", DECOMPOSED, "Gießform", "MASSE", "Вал", "ΤΡΟΧΟΣ", "İğne", "齿轮"),
    *("ﬁlter", "50%", "a_b", "axb", "[x]", "a*", "b?", "c\\d", "^e-f", "g.h"),
]
FOUND = {
    "ölpumpe": ["Ölpumpe"],
    "ÖLP umpe": ["Ölpumpe"],
    "o\u0308lpumpe": ["Ölpumpe"],
    "öl": ["Ölpumpe", DECOMPOSED],
    "ÖLTANK": [DECOMPOSED],
    "GIESS": ["Gießform"],
    "maße": ["MASSE"],
    "вАЛ": ["Вал"],
    "τροχος": ["ΤΡΟΧΟΣ"],
    "iĞne": ["İğne"],
    "轮": ["齿轮"],
    "ﬁl": ["ﬁlter"],
    "%": ["50%"],
    "a_b": ["a_b"],
    "[x]": ["[x]"],
    "]": ["[x]"],
    "*": ["a*"],
    "?": ["b?"],
    "\\d": ["c\\d"],
    "^E-": ["^e-f"],
    ".": ["g.h"],
    "ö" * 60_000: [],
    "ßä" * 100: [],
}


@pytest.fixture
def plant(db):
    return create_plant("Werk", plant_of(dict.fromkeys(CODES, "Säge")))


def test_a_search_ignores_case_and_composition_and_takes_signs_literally(plant):
    # An import may compose what it reads.
    Part.objects.filter(key="öltank").update(code=DECOMPOSED)
    for search, expected in FOUND.items():
        found = KINDS["parts"].records(plant, search).values_list("code", flat=True)
        assert sorted(found) == sorted(expected), search[:20]


def test_pages_suggestions_and_the_api_search_alike(plant, log_in):
    client = log_in(Role.VIEWER)
    for address in (
        f"/plants/{plant.pk}/routings/?q=ölpumpe+SÄGE",
        f"/plants/{plant.pk}/parts/suggest/?q=ölpumpe",
        f"/api/v1/plants/{plant.pk}/parts/?search=ölpumpe",
    ):
        page = client.get(address).content.decode()
        assert "Ölpumpe" in page and "Alpumpe" not in page, address


def test_a_row_is_found_although_one_of_its_searched_links_is_blank(plant):
    Change.objects.create(plant=plant, action="added", kind="part", subject="Überwurf", values={})
    found = history_of(plant, User(role=Role.ADMINISTRATOR), "überwurf")
    assert [change.subject for change in found] == ["Überwurf"]


def test_two_users_names_must_differ_in_more_than_case(db):
    User.objects.create(username="Özil")
    given = {"role": Role.VIEWER, "password1": "turning-mill", "password2": "turning-mill"}
    assert "already exists" in str(NewUserForm(given | {"username": "özil"}).errors)
    assert NewUserForm(given | {"username": "ozil"}).is_valid()
