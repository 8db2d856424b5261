import pytest

from tests.helpers import DATA
from tests.interface import all_facts

RELEASES = sorted((DATA / "releases").iterdir())


@pytest.mark.django_db(transaction=True)
def test_all_that_a_release_offered_is_still_there(tmp_path):
    names = {name for release in RELEASES for name in (release / "names.txt").read_text().split()}
    today = set(all_facts(names, tmp_path))
    for release in RELEASES:
        promised = (release / "interface.txt").read_text().splitlines()
        assert [fact for fact in promised if fact not in today] == [], release.name
