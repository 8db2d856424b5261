"""Keeps each released name importable after its code has moved. Our own code uses the new names."""

import importlib
import pkgutil
import sys
from collections.abc import Sequence
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any

# A module that moved whole takes all its names along, so they need no rows.
MOVED_MODULES = {
    "plant.backups": "plant.storage.backups",
    "plant.conflicts": "plant.records.conflicts",
    "plant.editing": "plant.records.editing",
    "plant.files.dates": "plant.files.parsing.dates",
    "plant.files.sources": "plant.files.decoding.sources",
    "plant.files.values": "plant.files.parsing.values",
    "plant.importing": "plant.exchange.importing",
    "plant.programs": "plant.solving.integer_programs",
    "plant.snapshots": "plant.storage.snapshots",
    "plant.store": "plant.storage.store",
    "scheduling.engine.bounds": "scheduling.engine.model.bounds",
    "scheduling.engine.check": "scheduling.engine.checking.check",
    "scheduling.engine.problem": "scheduling.engine.model.problem",
    "scheduling.engine.starts": "scheduling.engine.search.starts",
}

# Names that left a module. Where that module moved too, it goes by its new name here.
MOVED_NAMES = {
    "cells.forms.layouts.DraftForm": "cells.forms.drafts.DraftForm",
    "cells.forms.layouts.MOST_DIGITS": "cells.forms.drafts.MOST_DIGITS",
    "cells.forms.layouts.MoveField": "cells.forms.drafts.MoveField",
    "cells.services.layouts.draft_of": "cells.services.drafts.draft_of",
    "cells.services.layouts.save_draft": "cells.services.drafts.save_draft",
    "plant.solving.Budget": "plant.solving.budget.Budget",
    "plant.solving.Progress": "plant.solving.budget.Progress",
    "plant.solving.ProgressCallback": "plant.solving.budget.ProgressCallback",
    "plant.solving.Status": "plant.solving.budget.Status",
    "plant.solving.core_count": "plant.solving.budget.core_count",
    "scheduling.engine.settings.Clock": "plant.calendars.Clock",
    "scheduling.engine.settings.DONE": "scheduling.engine.operations.DONE",
    "scheduling.engine.settings.Operation": "scheduling.engine.operations.Operation",
    "scheduling.engine.settings.PLANNED": "scheduling.engine.operations.PLANNED",
    "scheduling.engine.settings.Pin": "scheduling.engine.operations.Pin",
    "scheduling.engine.settings.STARTED": "scheduling.engine.operations.STARTED",
    "scheduling.engine.solve.list_search": "scheduling.engine.search.list_search",
}


class _Alias(Loader):
    """Gives the moved module itself, so that both names share its state."""

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(MOVED_MODULES[module.__name__])


class _Forwarding(Loader):
    """Loads a module as usual, and lets it answer for the names that have left it."""

    def __init__(self, usual: Any) -> None:
        self.usual = usual

    def exec_module(self, module: ModuleType) -> None:
        def find_moved(name: str) -> Any:
            new_name = MOVED_NAMES.get(f"{module.__name__}.{name}")
            if new_name is None:
                raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
            return pkgutil.resolve_name(new_name)

        module.__loader__ = self.usual
        if module.__spec__:
            module.__spec__.loader = self.usual
        vars(module)["__getattr__"] = find_moved
        self.usual.exec_module(module)


class OldNames(MetaPathFinder):
    def __init__(self) -> None:
        self.left_modules = {name.rpartition(".")[0] for name in MOVED_NAMES}

    def find_spec(
        self, fullname: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if fullname in MOVED_MODULES:
            return ModuleSpec(fullname, _Alias())
        if fullname not in self.left_modules:
            return None
        spec = PathFinder.find_spec(fullname, path, target)
        if spec:
            spec.loader = _Forwarding(spec.loader)
        return spec


def install() -> None:
    sys.meta_path.insert(0, OldNames())
