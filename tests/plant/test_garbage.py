import gc
import weakref


class Cycle:
    def __init__(self):
        self.itself = self


def test_what_a_large_request_leaves_is_collected_when_it_ends(engineer):
    engineer.get("/")
    cycle = Cycle()
    left = weakref.ref(cycle)
    gc.collect(0)
    del cycle
    engineer.get("/")
    assert left() is None
