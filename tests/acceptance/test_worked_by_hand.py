"""One small study for each rule of options, capacities, machines, buy-back, scenarios, service and leeway.

Each answer is the sum written beside it. The reference must give it too, which is what makes it a yardstick.
"""

import pytest

import loopwright
from tests.reference import answer as reference


def rows(columns: str, *records: tuple) -> list[dict]:
    names = columns.split()
    return [{name: cell for name, cell in zip(names, record, strict=True) if cell is not None} for record in records]


def plant(*quantities: float, status: str = "candidate", **tables) -> dict:
    """Plant supplies Shop for nothing, over as many periods as there are quantities."""
    return {
        "sites": [{"site": "Plant", "status": status}, {"site": "Shop"}],
        "supply": [{"site": "Plant"}],
        "lanes": [{"from": "Plant", "to": "Shop"}],
        "demand": [{"site": "Shop", "period": str(at + 1), "quantity": amount} for at, amount in enumerate(quantities)],
        **tables,
    }


def mill(*quantities: float, **tables) -> dict:
    """The same, but Plant makes bars from ore."""
    study = plant(*quantities, supply=rows("site item", ("Plant", "ore")))
    study["demand"] = [{**row, "item": "bar"} for row in study["demand"]]
    recipes = rows("process item input output", ("cast", "ore", 1, None), ("cast", "bar", None, 1))
    return {**study, "processes": rows("process site", ("cast", "Plant")), "recipes": recipes, **tables}


def presses(changes: str, *quantities: float) -> dict:
    return mill(
        *quantities,
        settings=rows("name value", ("design_changes", changes)),
        sites=rows("site status", ("Plant", "open"), ("Shop", "open")),
        machines=rows("site machine hours fixed_cost opening_cost", ("Plant", "press", 20, 4, 7)),
        processes=rows("process site machine hours", ("cast", "Plant", "press", 2)),
    )


def towns(*, room: float | None = None, uncollected_cost: float | None = None, **tables) -> dict:
    """A returns 100 units and B 50. Yard gains 10 on each that it gets."""
    return {
        "sites": rows("site", ("Yard",), ("A",), ("B",)),
        "lanes": rows("from to", ("A", "Yard"), ("B", "Yard")),
        "returns": rows("site quantity uncollected_cost", ("A", 100, uncollected_cost), ("B", 50, uncollected_cost)),
        "outlets": rows("site cost capacity", ("Yard", -10, room)),
        "buyback": rows("site level share price", ("Yard", "low", 0.2, 1), ("Yard", "high", 0.6, 5)),
        **tables,
    }


def futures(objective: str, **tables) -> dict:
    """The small plant costs 10 in a calm year and 10 + 20 × 8 in a boom. The large one costs 60 in both."""
    return plant(
        scenarios=rows("scenario probability", ("calm", 0.75), ("boom", 0.25)),
        demand=rows("site scenario quantity shortage_cost", ("Shop", "calm", 10, 8), ("Shop", "boom", 30, 8)),
        options=rows("site option capacity fixed_cost", ("Plant", "small", 10, 10), ("Plant", "large", 30, 60)),
        objectives=[{"objective": objective}],
        **tables,
    )


def scarce(objective: str) -> dict:
    """Only 25 units can be shipped in all. Shop wants 10, 20 and 0, and Kiosk wants 5 three times."""
    study = plant(10, 20, 0, sites=rows("site", ("Plant",), ("Shop",), ("Kiosk",)), lanes=[{"from": "Plant"}])
    study["demand"] += [{"site": "Kiosk", "quantity": 5}, {"shortage_cost": 0}]
    return {**study, "limits": rows("limit what max", ("fleet", "flow", 25)), "objectives": [{"objective": objective}]}


def cooled(*capacities: tuple, **tables) -> dict:
    """Shop wants 10 of milk, of volume 2, and 20 each of eggs and salt. A unit short costs 5."""
    return plant(
        items=rows("item group volume", ("milk", "fresh", 2), ("eggs", "fresh", 1), ("salt", None, 1)),
        supply=rows("site item", ("Plant", "fresh"), ("Plant", "salt")),
        demand=rows(
            "site item quantity shortage_cost",
            ("Shop", "milk", 10, 5),
            ("Shop", "eggs", 20, 5),
            ("Shop", "salt", 20, 5),
        ),
        capacities=rows("site item counts capacity", *capacities),
        **tables,
    )


SIZES = rows("site option capacity cost fixed_cost", ("Plant", "small", 20, 0, 10), ("Plant", "large", 50, 1, 40))
BUILDING = rows("site option opening_cost", ("Plant", "brick", 25), ("Plant", "steel", 30))
ONE_LARGE = rows("limit what option min", ("flagship", "open_sites", "large", 1))
SMELTING = {
    "supply": rows("site item cost", ("Plant", "ore", 1)),
    "outlets": rows("site item cost", ("Plant", "slag", 2)),
    "recipes": rows(
        "process item input output output_leeway",
        ("cast", "ore", 1, None, None),
        ("cast", "bar", None, 0.4, 0.1),
        ("cast", "slag", None, "rest", None),
    ),
}

WORKED = {
    "the smallest size that is enough wins": (plant(15, options=SIZES), 10),
    "an option adds its own charges": (plant(30, options=SIZES), 40 + 30),
    "one option serves the whole horizon": (plant(10, 30, options=SIZES), 2 * 40 + 40),
    "an option pays once for opening": (plant(10, 10, options=BUILDING), 25),
    "but not at a site that is already open": (plant(10, 10, status="existing", options=BUILDING), 0),
    "a site takes one option of each choice": (
        plant(30, options=SIZES + rows("site choice option fixed_cost", ("Plant", "power", "gas", 7))),
        70 + 7,
    ),
    "a limit can ask for an option": (plant(15, options=SIZES, limits=ONE_LARGE), 40 + 15),
    "a process runs only under its option": (
        mill(
            10,
            options=rows("site option fixed_cost", ("Plant", "shed", 1), ("Plant", "furnace", 50)),
            processes=rows("process site option cost", ("cast", "Plant", "furnace", 2)),
        ),
        50 + 20,
    ),
    "a process without its option earns nothing": (
        mill(
            10,
            measures=[{"measure": "jobs"}],
            objectives=[{"objective": "jobs", "sense": "max"}],
            options=rows("site option", ("Plant", "furnace"), ("Plant", "crusher")),
            processes=rows(
                "process site option fixed_jobs", ("cast", "Plant", "furnace", 2), ("crush", "Plant", "crusher", 3)
            ),
            recipes=rows(
                "process item input output",
                ("cast", "ore", 1, None),
                ("cast", "bar", None, 1),
                ("crush", "ore", 1, None),
            ),
        ),
        2,
    ),
    "a group shares a capacity by volume": (cooled(("Plant", "fresh", "out", 30)), 5 * 5),
    "capacities of an item and its group both hold": (
        cooled(("Plant", "fresh", "out", 30), ("Plant", "eggs", "out", 4)),
        16 * 5,
    ),
    "a capacity on arrivals ignores what is bought": (
        cooled(("Plant", None, "in", 0), ("Shop", None, "in", 50)),
        5 * 5,
    ),
    "stock can count against a capacity": (
        plant(
            10,
            20,
            supply=rows("site period cost", ("Plant", "1", 1), ("Plant", "2", 3)),
            stock=[{"site": "Plant"}],
            capacities=rows("site counts capacity", ("Plant", "out and stock", 25)),
        ),
        25 * 1 + 5 * 3,
    ),
    "a minimum binds only under its option": (
        plant(15, options=SIZES, capacities=rows("site option min", ("Plant", "small", 18))),
        40 + 15,
    ),
    "machines that never change cover the peak": (presses("none", 10, 35, 10), 4 * 7 + 12 * 4),
    "machines that change once stay after the peak": (presses("once", 10, 35, 10), 4 * 7 + 9 * 4),
    "machines that change freely follow demand": (presses("any", 10, 35, 10), 4 * 7 + 6 * 4),
    "a machine is kept if buying again is dearer": (presses("any", 20, 10, 20), 2 * 7 + 6 * 4),
    "the level that gains most is offered": (towns(), -0.6 * 150 * 5),
    "a site takes the whole share or offers less": (towns(room=70), -0.2 * 150 * 9),
    "a customer whose returns may stay need not be served": (towns(room=70, uncollected_cost=0), -60 * 5),
    "what a customer keeps counts as uncollected": (towns(uncollected_cost=1), -90 * 5 + 60),
    "customers with their own levels get one price": (
        towns(
            buyback=rows(
                "site from level share price",
                ("Yard", "A", "keen", 0.5, 2),
                ("Yard", "A", "keener", 0.6, 5),
                ("Yard", "B", "cool", 0.2, 2),
                ("Yard", "B", "won over", 1, 5),
            )
        ),
        -(60 + 50) * 5,
    ),
    "a share of whole units is rounded down": (
        towns(
            items=rows("item integer", ("item", "yes")), buyback=rows("site level share price", ("Yard", "a", 0.25, 4))
        ),
        -(25 + 12) * 6,
    ),
    "an offer is taken only if it can be honoured in every scenario": (
        towns(
            uncollected_cost=0,
            scenarios=rows("scenario", ("dry",), ("flood",)),
            lanes=rows("from to scenario", ("A", "Yard", None), ("B", "Yard", "dry")),
        ),
        -60 * 5,
    ),
    "scenarios share one design": (futures("cost"), 10 + 0.25 * 160),
    **{
        f"a fixed charge on {table} in {scenario} alone is a decision for both": (
            futures("cost", **{table: [row, {**row, "scenario": scenario, "fixed_cost": 1000}]}),
            8 * (0.75 * 10 + 0.25 * 30),
        )
        for table, row in (("supply", {"site": "Plant"}), ("lanes", {"from": "Plant", "to": "Shop"}))
        for scenario in ("calm", "boom")
    },
    "a lane's fixed charge is paid only in the scenario that has it": (
        futures("cost", lanes=rows("from scenario fixed_cost", ("Plant", None, None), ("Plant", "boom", 20))),
        10 + 0.25 * (160 + 20),
    ),
    "a limit holds in every scenario": (futures("cost", limits=rows("limit what max", ("budget", "cost", 100))), 60),
    "the cautious pay for the large plant": (futures("cvar"), 60),
    "a wide tail takes part of a scenario": (
        futures("cvar", settings=rows("name value", ("cvar_level", 0.1))),
        (0.25 * 170 + 0.65 * 10) / 0.9,
    ),
    "the fill rate weighs scenarios by their demand": (
        futures("fill_rate", limits=rows("limit what option max", ("ban", "open_sites", "large", 0))),
        10 / (0.75 * 10 + 0.25 * 30),
    ),
    "the fill rate counts units": (scarce("fill_rate"), 25 / 45),
    "the service level counts the rows of the worst served customer": (scarce("service_level"), 2 / 3),
    "a shortage counts in other measures": (
        plant(
            supply=rows("site capacity co2", ("Plant", 6, 1)),
            demand=rows("site quantity shortage_cost shortage_co2", ("Shop", 10, 0, 3)),
            objectives=[{"objective": "co2"}],
        ),
        6 + 4 * 3,
    ),
    "the rest follows a yield within its leeway": (mill(10, **SMELTING), 20 + 10 * 2),
    "returns may be taken at the low end of their leeway": (
        towns(
            buyback=[],
            returns=rows("site quantity quantity_leeway", ("A", 100, 30), ("B", 50, 80)),
            outlets=rows("site cost", ("Yard", 2)),
        ),
        70 * 2,
    ),
    "a band lets fuzzy returns rise to its upper end": (
        towns(
            buyback=[],
            returns=rows("site quantity", ("A", [20, 30, 50])),
            lanes=rows("from to", ("A", "Yard")),
            settings=rows("name value", ("equalities", "band"), ("alpha", 0.8)),
        ),
        -10 * (0.4 * 25 + 0.6 * 40),
    ),
}


@pytest.mark.parametrize(("study", "best"), WORKED.values(), ids=WORKED)
def test_the_reference_finds_the_answer(study, best):
    assert list(reference.solve(study).objectives.values()) == pytest.approx([best], abs=1e-5)


@pytest.mark.parametrize(("study", "best"), WORKED.values(), ids=WORKED)
@pytest.mark.parametrize("solver", ["auto", "scip"])
def test_loopwright_finds_the_answer(study, best, solver):
    result = loopwright.solve(study, solver=solver, gap=1e-7, threads=1)
    assert result.status == "optimal"
    assert list(result.plans[0].objectives.values()) == pytest.approx([best], abs=1e-5)
    assert loopwright.verify(study, result) == []


def test_the_worst_service_level_still_counts_demand_that_is_binding_or_zero():
    demand = rows(
        "site period quantity shortage_cost", ("Shop", "1", 5, None), ("Shop", "2", 5, 1), ("Shop", "3", 0, 1)
    )
    study = plant(demand=demand, objectives=rows("objective sense", ("service_level", "min")))
    assert loopwright.solve(study, threads=1).plans[0].objectives == pytest.approx({"service_level": 2 / 3})


def test_the_verifier_rejects_a_process_that_is_used_without_its_option():
    study, _ = WORKED["a process without its option earns nothing"]
    unbound = {**study, "processes": [study["processes"][0], {"process": "crush", "site": "Plant", "fixed_jobs": 3}]}
    result = loopwright.solve(unbound, threads=1)
    assert result.plans[0].objectives == {"jobs": 5}
    (violation,) = loopwright.verify(study, result)
    assert "crush" in violation
    assert "has not taken the option" in violation


def test_the_verifier_rejects_flow_on_an_unused_lane_that_another_scenario_charges_for():
    lanes = rows("from scenario fixed_cost", ("Plant", None, None), ("Plant", "boom", 1000))
    result = loopwright.solve(futures("cost", lanes=rows("from scenario", ("Plant", "calm"))), threads=1)
    (violation,) = loopwright.verify(futures("cost", lanes=lanes), result)
    assert "is not listed as used" in violation
