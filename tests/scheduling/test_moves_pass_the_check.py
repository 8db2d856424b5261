"""Random moves in seeded plants with every feature, held against the independent checker."""

from dataclasses import replace
from random import Random

import pytest

from scheduling.engine.dragging.moves import CannotMove, Move
from scheduling.engine.dragging.trial import try_move
from scheduling.engine.model.problem import Problem
from scheduling.engine.operations import PLANNED
from tests.scheduling.random_cases import CIRCUMSTANCES, FEATURES, random_case

MIXES = {"all but people": (*FEATURES[:-1], *CIRCUMSTANCES), "all": (*FEATURES, *CIRCUMSTANCES)}


def scheduled_case(seed, features):
    plant, settings, situation = random_case(seed, features, steps=(3, 3, 2, 3, 2))
    situation = replace(situation, pins=())
    problem = Problem(plant, settings, situation)
    order_by_order = problem.operations_of(problem.shop.job_plans[:-1])
    operations = problem.operations(problem.sequence(order_by_order))
    return plant, settings, replace(situation, previous=operations)


def accepted(plant, settings, situation, move):
    """The move, or else the start that its refusal offers, which must then be accepted."""
    try:
        return try_move(plant, settings, situation, move), move
    except CannotMove as refusal:
        if refusal.earliest is None:
            return None, move
        assert refusal.earliest > move.start
        move = replace(move, start=refusal.earliest)
    return try_move(plant, settings, situation, move), move


@pytest.mark.parametrize("mix", MIXES)
def test_moves_in_a_row_pass_the_check_and_leave_all_else_on_its_machine(mix, seeds=6):
    kept = 0
    for seed in range(seeds):
        draw = Random(seed)
        plant, settings, situation = scheduled_case(seed, MIXES[mix])
        copies = {machine.code: machine.copies for machine in plant.machines}
        for _ in range(5):
            op = draw.choice([op for op in situation.previous if op.state == PLANNED])
            start = op.start + draw.randint(-10, 10)
            move = Move(op.order, op.step, op.machine, start, draw.randint(1, copies[op.machine]))
            tried, move = accepted(plant, settings, situation, move)
            if tried is None:
                continue
            tried.checked_measures()
            before = {(op.order, op.step): op for op in situation.previous}
            for op in tried.operations:
                old = before[op.order, op.step]
                if (op.order, op.step) == (move.order, move.step):
                    assert (op.machine, op.copy, op.start) == (move.machine, move.copy, move.start)
                else:
                    assert (op.machine, op.copy) == (old.machine, old.copy)
            situation = replace(tried.situation, previous=tried.operations)
            kept += 1
    assert kept >= 3 * seeds


def test_crews_stay_as_they_are_where_a_move_does_not_reach():
    """Lists in the order of the orders give people out of turn, as a search does."""
    for seed in range(12):
        plant, settings, situation = scheduled_case(seed, ("people", "shifts", "setups"))
        *others, last = situation.previous
        move = Move(last.order, last.step, last.machine, last.start + 7 * 24 * 60)
        tried, _ = accepted(plant, settings, situation, move)
        assert tried.operations[:-1] == others
