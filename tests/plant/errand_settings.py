from plant.site.settings import *  # noqa: F403

RUN_KINDS = {"errand": "tests.plant.errands.ERRAND"}
