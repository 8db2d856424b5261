"""What the schedule command says of a plant with people and assemblies."""

import pytest

from tests.helpers import command

pytestmark = pytest.mark.django_db

FILES = {
    "routings": "part,step,machine,run_minutes\nPin,1,Saw,60\nHub,1,Mill,60\nKit,1,Bench,5\n",
    "orders": "order,part,quantity,due,priority,after\n"
    "J1,Pin,1,2027-01-04 07:00,9,\nJ2,Hub,1,2027-01-04 07:00,1,\nJ3,Kit,1,2027-01-04 07:00,1,J2\n",
    "operators": "operator\nAnn\nBob\n",
    "skills": "operator,machine\nAnn,Saw\nAnn,Mill\nBob,Bench\n",
}


def test_it_names_the_person_the_component_and_the_training(tmp_path):
    for name, text in FILES.items():
        (tmp_path / f"{name}.csv").write_text(text)
    options = ["--operators", "--start", "2027-01-04 06:00", "--iterations", "200"]
    said = command("schedule", str(tmp_path), "--objective", "tardiness", *options)
    assert "The bottleneck is Ann" in said
    assert "J2 is 60 min late; it waited 60 min for someone to run Mill." in said
    assert "it waited 120 min for its component J2." in said
    assert "Train Bob on" in said
