"""A grouping's centres and parts in memory, so that a live answer reads little from the database."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from typing import Any

import numpy as np
from django.db.models import Max, QuerySet
from scipy.sparse import csr_array

from cells.families.similarity import Catalogue
from cells.families.space import Profile, Space
from cells.models import Family, Grouping
from plant.data import plans_of
from plant.models import Part, Topic
from plant.storage.packing import unpack
from plant.storage.store import load_records

# A database may reuse an id after a restore, so the time of creation is part of each key.
Key = tuple[int, datetime]


@dataclass(frozen=True)
class Index:
    """`ids` are the families or parts in the catalogue's rows; 0 marks a row that is outdated."""

    ids: np.ndarray
    catalogue: Catalogue


def profiles_of_stored(parts: QuerySet[Part]) -> dict[int, Profile]:
    rows: dict[str, list[Any]] = defaultdict(list)
    for row in load_records("routings", part__in=parts):
        rows[row.part].append(row)
    profiles = {}
    for pk, code, features in parts.values_list("pk", "code", "features"):
        usual = next(iter(plans_of(rows[code]).values()), [])
        profiles[pk] = Profile(features, [step[0].machine for step in usual])
    return profiles


def space_of(grouping: Grouping) -> Space:
    return Space.from_json(grouping.space)


def centre_index(grouping: Grouping) -> Index:
    # Centres never change; families are only added.
    newest = grouping.families.aggregate(newest=Max("pk"))["newest"]
    return _centres((grouping.pk, grouping.created_at), len(grouping.average), newest)


@lru_cache(maxsize=8)
def _centres(key: Key, width: int, newest: int) -> Index:
    families = Family.objects.filter(grouping=key[0], pk__lte=newest)
    ids, centres, unmatched = zip(*families.values_list("pk", "centre", "unmatched"), strict=True)
    columns = np.concatenate([own for own, _ in centres])
    values = np.concatenate([own for _, own in centres])
    starts = np.cumsum([0, *(len(own) for own, _ in centres)])
    rows = csr_array((values, columns.astype(int), starts), (len(ids), width))
    unmatched_by_row = {row: names for row, names in enumerate(unmatched) if names}
    orders = {
        row: [(earlier, later) for earlier, later in pairs]
        for row, pairs in _stored_vectors(key).get("orders", [])
    }
    return Index(np.array(ids), Catalogue(rows, unmatched_by_row, orders))


def _stored_vectors(key: Key) -> dict[str, Any]:
    return unpack(Grouping.objects.values_list("vectors", flat=True).get(pk=key[0]))


@lru_cache(maxsize=4)
def _as_grouped(key: Key, width: int) -> Index:
    stored = _stored_vectors(key)
    shape = (len(stored["part_ids"]), width)
    rows = csr_array((stored["values"], stored["columns"], stored["starts"]), shape)
    return Index(stored["part_ids"], Catalogue(rows))


def grouped_index(grouping: Grouping) -> Index:
    return _as_grouped((grouping.pk, grouping.created_at), len(grouping.average))


_latest: dict[Key, tuple[int, Index]] = {}
_MOST_KEPT = 4


def part_index(grouping: Grouping) -> Index:
    """The parts as they are now. Only those changed since the last call are read."""
    key = (grouping.pk, grouping.created_at)
    now = grouping.plant.revision(Topic.PRODUCTION)
    seen, index = _latest.get(key) or (grouping.revision, grouped_index(grouping))
    if now < seen:
        # A backup has been restored.
        seen = grouping.revision
        index = grouped_index(grouping)
        _latest.pop(key, None)
    if now > seen:
        space = space_of(grouping)
        changed = profiles_of_stored(grouping.plant.parts.filter(revision__gt=seen))
        ids = np.where(np.isin(index.ids, list(changed)), 0, index.ids)
        catalogue = index.catalogue.extended([space.vector(part) for part in changed.values()])
        index = Index(np.append(ids, np.array(list(changed), int)), catalogue)
        if len(_latest) >= _MOST_KEPT:
            _latest.clear()
        _latest[key] = now, index
    return index
