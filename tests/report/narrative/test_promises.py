import loopwright
from loopwright.report.narrative.promises import promises_of
from loopwright.report.page.distance import distance_bands
from loopwright.workflows.setup.load import load_network
from tests.report import small_loop
from tests.report.small_loop import flow, row
from tests.workflows.investment import table


def test_a_promise_is_read_in_each_period_and_missed_ones_come_first():
    """Near has 60 of 100 units in 2027, and 60 of 200 in 2028. Each unit costs 2."""
    study = {
        "measures": table("measure unit", ("cost", "EUR")),
        "sites": table("site", ("Works",), ("Near",), ("Far",)),
        "supply": table("site cost", ("Works", 2)),
        "lanes": table("from to", ("Works", "Near"), ("Works", "Far")),
        "distances": table("from to distance", ("Works", "Near", 90), ("Works", "Far", 650)),
        "demand": table(
            "site period quantity",
            ("Near", "2027", 60),
            ("Near", "2028", 60),
            ("Far", "2027", 40),
            ("Far", "2028", 140),
        ),
        "limits": table(
            "limit what within_km period share_of min max penalty",
            ("budget", "cost", None, None, None, None, 1000, None),
            ("sold", "delivered", None, None, None, None, None, None),
            ("unit cost", "cost", None, None, "sold", None, 3, None),
            ("next day", "flow", 250, "each", "all", "50%", None, 1),
        ),
    }
    result, network = loopwright.solve(study, threads=1), load_network(study)
    promises = promises_of(result, result.plans[0], network)
    assert [(each.name, each.promised, each.worst.reached, each.worst.where, each.verdict) for each in promises] == [
        ("next day", "at least 50%", "30.0%", " in 2028", "missed 1 of 2 times"),
        ("budget", "at most 1,000 EUR", "600 EUR", "", "kept"),
        ("unit cost", "at most 3 EUR each", "2 EUR each", "", "kept"),
    ]
    bands = distance_bands(result.plans[0], promises, network)["bands"]
    assert [(band["within"], band["total"]) for band in bands if band["band"] != "0%" or band["promises"]] == [
        ("100 km", "40.0%"),
        ("250 km", "40.0%"),
        ("700 km", "100%"),
    ]
    assert bands[2]["promises"] == [{"words": "Promise “next day”: at least 50%, missed 1 of 2 times", "share": 0.5}]

    study["limits"][-1]["period"] = "2027"
    result, network = loopwright.solve(study, threads=1), load_network(study)
    bands = distance_bands(result.plans[0], promises_of(result, result.plans[0], network), network)["bands"]
    assert bands[2]["promises"][0]["words"] == "Promise “next day”: at least 50% for 2027 only, kept"


def test_a_narrow_miss_does_not_read_as_the_bound():
    cells = {"limit": "quota", "what": "collected", "min": 0.9}
    limits = [
        row("limits", **cells, scenario="wet", share=0.95, beyond=0.0),
        row("limits", **cells, scenario="dry", share=0.89996, beyond=4.0),
        row("limits", **cells, scenario="idle", share=None, beyond=0.0),
    ]
    (promise,) = promises_of(small_loop.result(), small_loop.plan(limits=limits), None)
    assert [each.reached for each in promise.readings] == ["95.0%", "89.996%", "nothing to count"]
    assert promise.worst.where == " in scenario dry"


def test_only_what_is_delivered_counts_by_distance_and_unknown_distances_are_owned_up_to():
    """Paris takes in 80 fridges at 100 km and passes 20 on. Nice's other 20 have no distance. Returns do not count."""
    flows = [
        flow("Lyon", "Paris", "fridge", 80.0, distance=100.0),
        flow("Paris", "Nice", "fridge", 20.0, distance=700.0),
        flow("Lyon", "Nice", "fridge", 20.0),
        flow("Paris", "Metz", "used fridge", 30.0, distance=300.0),
    ]
    distances = distance_bands(small_loop.plan(flows=flows), [], None)
    assert [band["total"] for band in distances["bands"]] == [*["60.0%"] * 6, "80.0%"]
    assert "250 km on average, 700 km at most. 20.0% comes by lanes that have no distance" in distances["note"]


def test_without_distances_there_are_no_bands():
    assert distance_bands(small_loop.plan(), [], None) is None
