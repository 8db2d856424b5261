"""What the two halves of the integer program share: its variables, and sums of them."""

from collections.abc import Iterable
from typing import Any, TypeAlias

import pulp

Variable: TypeAlias = pulp.LpVariable
Expression: TypeAlias = pulp.LpAffineExpression
# Variables by two numbers, such as a person's and a post's.
VariableTable = dict[tuple[int, int], Variable]


def weighted_sum(terms: Iterable[tuple[Variable, Any]]) -> Expression:
    """The sum of variables, each given once with its weight. It is far quicker than `pulp.lpSum`."""
    return Expression(list(terms))


def sum_of(variables: Iterable[Variable]) -> Expression:
    return Expression([(variable, 1) for variable in variables])


def is_set(flag: Variable) -> bool:
    return (flag.value() or 0) > 0.5


class Variables:
    """Adds variables to a PuLP problem.

    In a `relaxed` problem a flag may be a fraction. In an `elastic` one a need may go unmet.
    """

    def __init__(self, lp: pulp.LpProblem, relaxed: bool, elastic: bool) -> None:
        self.lp = lp
        self.flag_kind = "Continuous" if relaxed else "Integer"
        self.elastic = elastic
        self.shortfalls: dict[tuple[str, int], Variable] = {}

    def flag(self, symbol: str, *numbers: int) -> Variable:
        return self.lp.add_variable(_name(symbol, numbers), 0, 1, self.flag_kind)

    def amount(self, symbol: str, *numbers: int) -> Variable:
        return self.lp.add_variable(_name(symbol, numbers), 0)

    def shortfall(self, need: str, number: int = 0) -> Variable | int:
        """By how much a need goes unmet: a variable if the problem is elastic, and otherwise 0."""
        if not self.elastic:
            return 0
        self.shortfalls[need, number] = self.amount(f"short_{need}", number)
        return self.shortfalls[need, number]


def _name(symbol: str, numbers: tuple[int, ...]) -> str:
    return "_".join([symbol, *map(str, numbers)])
