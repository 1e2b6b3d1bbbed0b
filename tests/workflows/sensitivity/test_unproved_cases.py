"""Runs that end early, by a runner that withholds answers or weakens their bounds. Costs are in `three_plants`."""

import csv
import json
from dataclasses import replace

import pytest

import loopwright
from loopwright.execution.units import Solve, UnitContext
from loopwright.report.files import write_answer
from loopwright.report.page.html import render_page
from loopwright.report.page.tornado import Extent, tornado
from loopwright.report.terminal.text import answer_text
from loopwright.results.result import Result
from loopwright.rpc.conversions.answers import result_from_message, result_to_message
from loopwright.workflows.analysis.baseline import baseline_study, with_savings
from loopwright.workflows.compromise.workflow import compromise_study
from loopwright.workflows.options import BaselineOptions, CompromiseOptions, Request, SweepOptions, WhatIfOptions
from loopwright.workflows.sensitivity.sweep import sweep_study
from loopwright.workflows.sensitivity.whatif import whatif_study
from tests.workflows.contexts import context_on
from tests.workflows.shops import three_plants

WITHHELD = object()


class Hurried:
    """`bounds` go by a solve's true optimum: the weaker bound that it is left with, or WITHHELD for no answer."""

    cores = 1

    def __init__(self, bounds):
        self.bounds = bounds

    def run(self, units, deadline, stop, watch=None):
        for position, unit in enumerate(units):
            answer = unit.perform(UnitContext(deadline, stop))
            key = round(answer.values[0]) if isinstance(unit, Solve) and answer.values else None
            if key not in self.bounds:
                yield position, answer
            elif (bound := self.bounds[key]) is not WITHHELD:
                gap = None if bound is None else (answer.values[0] - bound) / answer.values[0]
                yield position, replace(answer, status="feasible", stop_reason="time_limit", bound=bound, gap=gap)


def whatif(bounds, study=None, **options):
    return whatif_study(
        study or three_plants(), Request(), WhatIfOptions(**options), context_on(Hurried(bounds))
    ).result


def sweep(bounds, vary, study=None):
    return sweep_study(study or three_plants(), Request(), SweepOptions(vary=vary), context_on(Hurried(bounds))).result


def lines_of(result):
    return [" ".join(line.split()) for line in answer_text(result).splitlines()]


def table(result, folder, name):
    write_answer(result, None, folder)
    with (folder / f"{name}.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="module")
def hurried_tornado():
    """Demand 10% higher has no answer, supply's cost 10% higher a bound of 1,600, and fixed costs one of 1,500."""
    return whatif({1688: WITHHELD, 1670: 1600.0, 1630: 1500.0}, tornado="10%")


def test_a_side_of_the_tornado_that_timed_out_is_not_known_and_does_not_lead(hurried_tornado):
    rows = {row["input"]: row for row in hurried_tornado.tornado}
    # Proved widths: 90 + 20, 108, 50 and 18 + 18.
    assert list(rows)[:4] == ["supply.cost", "demand.quantity", "sites.fixed_cost", "lanes.cost"]
    assert rows["demand.quantity"]["high_case"] == {"status": "no_solution", "value": None, "bound": None, "gap": None}
    assert rows["supply.cost"]["high_case"] == pytest.approx(
        {"status": "feasible", "value": 1670, "bound": 1600, "gap": 70 / 1670}
    )
    lines = lines_of(hurried_tornado)
    assert {
        "demand.quantity 10% -108 0% not known",
        "supply.cost 10% -90 0% +20 to +90 4.19%",
        "sites.fixed_cost 10% -50 0% within the gaps 7.98%",
    } <= set(lines)
    assert lines[-4:] == [
        "As it stands, the study comes to 1,580 in cost.",
        "The input with the widest proved effect on cost is supply.cost: at 10% less, cost falls by 90; at 10% more, "
        "cost rises by between 20 and 90. More time may show a wider one for demand.quantity and "
        "sites.fixed_cost.",
        "The difference is within the gaps, and so no finding, for sites.fixed_cost 10% higher.",
        "Not known, since the run ended first: demand.quantity 10% higher. A plan may well exist.",
    ]
    assert "no plan" not in " ".join(lines).lower()


def test_a_case_without_an_answer_takes_the_bases_plan_if_that_keeps_its_rules():
    result = whatif({1490: WITHHELD, 1670: WITHHELD}, tornado=0.1)
    assert "supply.cost 10% -90 or less unknown within the gaps unknown" in lines_of(result)


def test_the_tornado_draws_solid_only_what_is_proved(hurried_tornado):
    bars = {name: own for name, _, own in tornado(hurried_tornado).swings}
    # The longest bar, of 108, takes half the width.
    assert bars["demand.quantity"][0].proved == Extent(0, 50)
    assert (bars["supply.cost"][1].proved, bars["supply.cost"][1].possible) == (Extent(50, 9.26), Extent(59.26, 32.41))
    assert (bars["sites.fixed_cost"][1].proved, bars["sites.fixed_cost"][1].possible) == (None, Extent(12.96, 60.19))
    assert "The change ends somewhere in this range" in render_page(hurried_tornado)


def test_the_tornados_table_has_each_sides_status_and_range(hurried_tornado, tmp_path):
    supply, demand, fixed, *_ = table(hurried_tornado, tmp_path, "tornado")
    assert (demand["high_status"], demand["high_outcome"], demand["high"]) == ("no_solution", "not known", "")
    assert (supply["high_least_change"], supply["high_most_change"], supply["high_bound"]) == ("20", "90", "1600")
    assert fixed["high_difference"] == "within the gaps"


def test_proofs_survive_a_file_and_a_message(hurried_tornado):
    for result in (hurried_tornado, whatif({}, outages=True, keep_design=True), sweep({}, [FIXED_COST])):
        assert Result.from_dict(json.loads(json.dumps(result.to_dict()))) == result
        assert result_from_message(result_to_message(result)).to_dict() == result.to_dict()


def test_an_unproved_tornado_of_the_first_release_claims_nothing(hurried_tornado):
    keys = ("input", "step", "low", "high")
    old = replace(hurried_tornado, tornado=tuple({key: row[key] for key in keys} for row in hurried_tornado.tornado))
    assert "demand.quantity 10% -108 or less unknown not known" in lines_of(old)
    assert result_from_message(result_to_message(old)).tornado == old.tornado


def test_a_base_that_timed_out_is_not_a_study_without_a_plan():
    study = three_plants(whatifs=[{"whatif": "boom", "table": "demand", "column": "quantity", "scale": 4}])
    result = whatif({1580: WITHHELD}, study, outages=True)
    assert lines_of(result)[-2:] == [
        "No plan is possible for “boom”.",
        "The run ended before the study as it stands was solved, so there is nothing to compare with.",
    ]
    assert "As it stands not known" in lines_of(result)
    assert "no outages were tried" in result.warnings[0]


@pytest.mark.parametrize(
    ("bounds", "row"),
    [
        ({}, "Without Lyon 1,620 +40 100.0% 0% optimal opens Metz; closes Lyon"),
        ({1620: 1539.0}, "Without Lyon 1,620 within the gaps 5.00% not proved"),
        ({1620: None}, "Without Lyon 1,620 within the gaps unknown not proved"),
        ({1580: 1500.0}, "Without Lyon 1,620 +40 to +120 100.0% 0% optimal opens Metz; closes Lyon"),
        ({1580: None}, "Without Lyon 1,620 +40 or more 100.0% 0% optimal opens Metz; closes Lyon"),
        ({1620: WITHHELD}, "Without Lyon not known"),
    ],
)
def test_an_outage_tells_only_what_both_bounds_prove(bounds, row):
    lines = lines_of(whatif(bounds, outages=True))
    assert row in lines
    assert any(line.startswith("Without Lyon, cost rises") for line in lines) == ("+40" in row)


def test_the_worst_outage_is_not_named_for_certain_while_another_is_not_known():
    study = three_plants(demand=[{"site": "Paris", "quantity": 150}])
    # The base costs 2,520, the loss of Lyon 2,540, and that of Lille 2,800.
    assert "The worst of 2 outages with a plan is “Without Lille”: cost rises by 280 (11.11%)." in lines_of(
        whatif({}, study, outages=True)
    )
    assert (
        "Of 2 outages, “Without Lyon” has the worst proved effect: cost rises by 20 (0.79%). 1 other may be worse."
        in lines_of(whatif({2800: WITHHELD}, study, outages=True))
    )


def test_a_next_best_design_has_its_own_bound_and_one_not_found_has_a_row():
    result = whatif({1620: 1600.0, 1780: WITHHELD}, next_best=3)
    rows = [(row["name"], row["status"], row["bound"]) for row in result.comparison[1:]]
    assert rows == [("Design 2", "feasible", 1600), ("Design 3", "no_solution", None)]
    assert (result.plans[1].bound, result.complete) == (None, False)
    assert result.warnings == ("The run ended with 1 of the 3 next-best designs found.",)
    assert "With “Design 2”, cost rises by between 20 and 40. It is not proved to be the next best." in lines_of(result)


def test_a_held_design_is_said_to_be_held_and_its_failure_is_its_own(tmp_path):
    result = whatif({}, outages=True, keep_design=True)
    text = answer_text(result)
    assert result.design_held
    assert text.startswith("What-ifs with the design held")
    assert "This design cannot cope with “Without Lyon”." in text
    assert "no plan" not in text.lower().replace("no plan with this design", "")
    assert "The design was held" in render_page(result)
    assert table(result, tmp_path, "comparison")[1]["outcome"] == "cannot cope"
    assert any(row["value"].startswith("The design was held") for row in table(result, tmp_path, "summary"))


def test_a_next_best_design_is_not_explained_as_optimal():
    result = loopwright.whatif(three_plants(), next_best=1)
    assert [loopwright.explain(three_plants(), result, plan=plan).status for plan in (1, 2)] == ["optimal", "feasible"]


def test_moved_flows_that_are_cut_short_are_counted(tmp_path):
    shops = [f"shop {number}" for number in range(15)]
    study = three_plants(demand=[{"site": shop, "quantity": 6} for shop in shops])
    study["sites"] += [{"site": shop, "group": "shops"} for shop in shops]
    result = whatif({}, study, outages=True)
    # Each shop loses its flow from Lyon, and gains one from Metz.
    assert (len(result.comparison[1]["flows"]), result.comparison[1]["flows_changed"]) == (20, 30)
    assert any("20 largest" in row["value"] for row in table(result, tmp_path, "summary"))


@pytest.mark.parametrize(
    ("bound", "line"),
    [
        (1700.0, "cost falls by between 120 and 200"),
        (1500.0, "cost differs only within the gaps"),
        (None, "cost is 200 lower as found, but no difference is proved"),
    ],
)
def test_a_saving_is_only_as_sure_as_the_baselines_cost(bound, line):
    today = baseline_study(three_plants(), Request(), BaselineOptions(), context_on(Hurried({1780: bound}))).result
    result = with_savings(loopwright.solve(three_plants()), today)
    assert (result.baseline["status"], result.baseline["value"], result.baseline["bound"]) == ("feasible", 1780, bound)
    assert line in lines_of(result)


def test_a_baseline_that_timed_out_is_not_said_to_fail():
    today = baseline_study(three_plants(), Request(), BaselineOptions(), context_on(Hurried({1780: WITHHELD}))).result
    assert lines_of(today)[0].startswith("The baseline's cost is not known")
    assert lines_of(today)[-1].endswith("so their cost and any saving are not known.")


def sooty():
    """Lyon alone emits 180, and Metz alone 90 for 40 more in cost."""
    supply = [{"site": "plants", "cost": 10, "co2": 2}, {"site": "Metz", "cost": 10, "co2": 1}]
    return three_plants(supply=supply)


def test_each_row_of_a_payoff_table_has_its_own_gap():
    answer = compromise_study(sooty(), Request(), CompromiseOptions(), context_on(Hurried({1580: 1422.0})))
    rows = [(row["status"], row["bound"], row["gap"]) for row in answer.result.payoff]
    assert rows == [("feasible", 1422, pytest.approx(0.1)), ("optimal", 90, 0)]
    assert "cost 1,580 180 1,422 10.00% not proved" in lines_of(answer.result)


FIXED_COST = "sites.fixed_cost[site=Lyon]=600,400,500"


def test_a_sweep_says_between_which_values_the_design_changes(tmp_path):
    result = sweep({}, [FIXED_COST])
    assert "Between sites.fixed_cost[site=Lyon] = 500 and 600 the design changes: Metz opens, Lyon closes." in lines_of(
        result
    )
    (row,) = table(result, tmp_path, "design_changes")
    assert (row["from"], row["to"], row["from_case"], row["to_case"], row["opened"]) == ("500", "600", "3", "1", "Metz")


def test_a_sweep_of_a_price_gives_the_break_even():
    result = sweep({}, ["price.co2=0,0.25,1"], sooty())
    assert result.cases[2]["design_changes"][0]["break_even"] == pytest.approx(40 / 90)
    assert any(line.endswith("Lyon closes. The two designs break even at 0.444.") for line in lines_of(result))


@pytest.mark.parametrize("values", ["500,540", "540,600"])
def test_a_tie_between_two_designs_is_no_change(values):
    """At 540, Lyon alone and Metz alone both cost 1,620. Whichever is found there, one of these has two designs."""
    result = sweep({}, [f"sites.fixed_cost[site=Lyon]={values}"])
    assert [case["design_changes"] for case in result.cases] == [[], []]
    assert any(line.startswith("The design does not change") for line in lines_of(result))


def test_a_site_that_a_case_closes_is_a_change():
    result = sweep({}, ["sites.status[site=Lyon]=candidate,closed"])
    assert [(each["proved"], each["closed"]) for each in result.cases[1]["design_changes"]] == [(True, ["Lyon"])]


def test_each_line_of_a_sweep_has_its_own_change():
    """Metz alone costs 1,620, or 1,720 with a fixed cost of 550. Lyon alone costs 1,080 and its own."""
    lines = lines_of(sweep({}, ["sites.fixed_cost[site=Lyon]=500,600", "sites.fixed_cost[site=Metz]=450,550"]))
    assert [line for line in lines if line.startswith("Between")] == [
        "Between sites.fixed_cost[site=Lyon] = 500 and 600, with sites.fixed_cost[site=Metz] = 450, the design "
        "changes: Metz opens, Lyon closes.",
        "Between sites.fixed_cost[site=Metz] = 450 and 550, with sites.fixed_cost[site=Lyon] = 600, the design "
        "changes: Lyon opens, Metz closes.",
    ]


def test_a_sweep_of_weights_says_where_the_compromise_changes():
    result = loopwright.sweep(sooty(), ["weight.co2=10%,20%,90%"], method="weighted")
    assert "Between weight.co2 = 0.2 and 0.9 the design changes: Metz opens, Lyon closes." in lines_of(result)


def test_a_change_between_unproved_cases_is_not_stated_as_fact():
    assert any("may change, which is not proved" in line for line in lines_of(sweep({1620: 1500.0}, [FIXED_COST])))


def test_a_case_of_a_sweep_that_timed_out_is_not_known(tmp_path):
    result = sweep({1620: WITHHELD}, [FIXED_COST])
    lines = lines_of(result)
    assert "1 600 not known" in lines
    assert "No change of design was found as sites.fixed_cost[site=Lyon] varies, but not every case is proved." in lines
    assert lines[-1].startswith("The run ended first, so the answer is not known in 1 of 3 cases")
    rows = table(result, tmp_path, "cases")
    assert [(row["outcome"], row["gap"]) for row in rows] == [("not known", ""), ("optimal", "0"), ("optimal", "0")]
