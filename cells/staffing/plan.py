"""A staffing plan, by codes."""

from dataclasses import dataclass

SHARED_POOL = "Shared machines"
# What the pool is called where there are no cells.
WHOLE_SHOP = "Whole shop"


@dataclass(frozen=True)
class Post:
    """A machine in a cell, with its hours of work and the number of operators that it may have."""

    machine: str
    hours: float
    min_operators: int
    max_operators: int | None


@dataclass(frozen=True)
class Team:
    name: str
    posts: tuple[Post, ...]
    operators: tuple[str, ...]
    shared: bool = False


@dataclass(frozen=True)
class Duty:
    operator: str
    machine: str
    hours: float


@dataclass(frozen=True)
class StaffPlan:
    """An operator who is in no team is not employed."""

    teams: tuple[Team, ...]
    duties: tuple[Duty, ...]

    def posts(self) -> list[tuple[Team, Post]]:
        return [(team, post) for team in self.teams for post in team.posts]
