from datetime import UTC

from django.core.management import call_command

from scheduling.services import floor
from tests.scheduling.floors import ORDERS, Floor, at, stop_the_clock


def test_marks_and_schedules_of_the_first_release_become_facts(
    transactional_db, solve, monkeypatch
):
    stop_the_clock(monkeypatch)
    shop = Floor(solve, orders=ORDERS + "J2,Hub,2\n")
    shop.publish()
    shop.mark(20, "started", 70)
    shop.mark(10, "done", 18, "J2")
    shop.edit(shop.order("J2"), part=shop.order().part)
    call_command("migrate", "scheduling", "0001", verbosity=0)
    call_command("migrate", verbosity=0)

    mark = shop.plant.marks.get(state="started")
    assert (mark.order_code, mark.part_code, mark.machine_code) == ("J1", "Pin", "Mill")
    assert (mark.start, mark.run_minutes, mark.quantity) == (at(70).replace(tzinfo=UTC), 60, 10)
    shop.edit(shop.machine("Mill"), code="Miller")
    standing = floor.as_they_stand(shop.plant.schedules.get())
    assert [(op.machine, op.state) for op in standing] == [("Saw", "done"), ("Miller", "started")]
    shop.load(routings="part,step,machine,run_minutes\nPin,30,Laser,1\n")
    assert (shop.left(80), shop.left(80, "J2")) == ([], [(30, "Laser")])
    assert "J2 was begun as 2 of Hub" in shop.clashes()
