"""Soak a cell in light, and judge the dose, the level, the chuck and its coolant."""

import light_soak as soak
import pytest


@pytest.mark.measures("dose", "soak_deviation", "chuck_temperature", "coolant_flow")
def test_light_soak(bench, judge):
    plan, stated = bench.procedure.soak, judge.uncertainty
    table = bench.take(soak.SOAK, soak.log_soak, step="Soak in light")
    bench.plot("soak", soak.draw_soak, table)

    with judge.resting_on(soak.unlike_the_plan(table, plan)):
        dose, budget = soak.dose(table, stated)
        judge("dose", dose, budget=budget)
        deviation, budget = soak.deviation(table, plan.level, stated)
        judge("soak_deviation", deviation, budget=budget)
        judge("chuck_temperature", table["chuck"], budget=soak.chuck_budget(stated))
        judge("coolant_flow", table["coolant"], budget=soak.flow_budget(table, stated))
