"""What a random study counts, limits and optimises."""

from tests.reference.generator.draft import Draft


def emissions(draft: Draft) -> None:
    draft.measures.append("co2")
    for table in ("supply", "processes", "outlets", "stock", "returns"):
        draft.sprinkle(table, "co2", 0, 6)
    draft.sprinkle("lanes", "co2", 0, 3, 0.2)
    draft.sprinkle("modes", "co2_per_km", 1, 9, 1.0, unit=0.001)
    draft.sprinkle("sites", "co2", 0, 2, 0.3)
    for table, column in [("sites", "fixed_co2"), ("sites", "opening_co2"), ("lanes", "fixed_co2")]:
        draft.sprinkle(table, column, 5, 40, 0.1)
    if draft.chance(0.5):
        draft.add("measures", measure="co2", unit="kg", price=draft.pick(0.1, 0.5, 2))


def jobs(draft: Draft) -> None:
    """A measure of which more is better, so that a model gains by claiming an opening or a use that is not real."""
    draft.measures.append("jobs")
    draft.add("measures", measure="jobs", price=draft.maybe(-3, 0.2))
    draft.sprinkle("sites", "fixed_jobs", 1, 9)
    draft.sprinkle("sites", "opening_jobs", 1, 9, 0.3)
    draft.sprinkle("sites", "closing_jobs", 1, 4, 0.15)
    draft.sprinkle("supply", "fixed_jobs", 1, 3, 0.3)
    draft.sprinkle("processes", "fixed_jobs", 1, 5, 0.3)
    draft.sprinkle("demand", "jobs", 1, 3, 0.3, unit=0.1)


def measures_of_equipment_and_neglect(draft: Draft) -> None:
    if "co2" in draft.measures:
        for table, column in [("options", "co2"), ("buyback", "co2"), ("returns", "uncollected_co2")]:
            draft.sprinkle(table, column, 0, 5)
        draft.sprinkle("demand", "shortage_co2", 0, 9)
        draft.sprinkle("machines", "fixed_co2", 1, 9)
        if options := draft.tables.get("options"):
            option, most = draft.pick(*options)["option"], draft.number(0, 40)
            draft.add("limits", limit="permit", what="co2", option=option, max=most, penalty=draft.maybe(2))
    if "jobs" in draft.measures:
        for table in ("options", "machines"):
            draft.sprinkle(table, "fixed_jobs", 1, 6)
            draft.sprinkle(table, "opening_jobs", 1, 6)
        for row in draft.tables.get("machines", []):
            row.setdefault("max_count", 6)


def revenue(draft: Draft) -> None:
    draft.measures.append("revenue")
    draft.tables["demand"][0]["revenue"] = draft.number(15, 60)


def limits(draft: Draft) -> None:
    for number in range(draft.whole(1, 3)):
        cells = draft.pick(_limit_on_sites, _limit_on_flow, _limit_on_measure, _limit_on_measure)(draft)
        draft.add("limits", limit=f"rule {number + 1}", **cells)


def objectives(draft: Draft) -> None:
    names = [*draft.measures, "blend", "profit"]
    for name in draft.random.sample(names, draft.pick(1, 1, 2)):
        if name != "blend":
            draft.add("objectives", objective=name, sense="max" if name == "jobs" else None)
            continue
        sign = draft.pick(1, -1)
        for measure in draft.measures:
            factor = {"cost": 1, "co2": 2.5, "jobs": -20, "revenue": -0.5}[measure] * sign
            draft.add("objectives", objective=name, measure=measure, factor=factor, sense="max" if sign < 0 else None)


def _limit_on_sites(draft: Draft) -> dict:
    return {
        "what": "open_sites",
        "site": draft.pick("plants", "depots"),
        "period": draft.pick(None, None, "each", draft.period()),
        "penalty": draft.maybe(draft.number(20, 200), 0.4),
        **draft.pick({"max": 1}, {"min": min(2, len(draft.groups["depots"]))}, {"min": 1, "max": 1}),
    }


def _limit_on_flow(draft: Draft) -> dict:
    origins, destinations = draft.pick(("plants", "depots"), ("depots", "shops"))
    return {
        "what": "flow",
        draft.pick("origin", "site"): draft.site(origins),
        "destination": draft.maybe(draft.sites(destinations)),
        "item": draft.maybe(draft.pick("goods", *draft.products), 0.4),
        "mode": draft.maybe(draft.pick(*draft.modes)) if draft.modes else None,
        "period": draft.pick(None, "each", draft.period()),
        "penalty": draft.maybe(draft.number(1, 12)),
        **draft.pick({"max": draft.number(5, 40)}, {"min": draft.number(2, 15)}),
    }


def _limit_on_measure(draft: Draft) -> dict:
    what = draft.pick(*draft.measures)
    period = draft.pick(None, "each", draft.period())
    if what in ("jobs", "revenue"):
        least = draft.number(3, 25) if what == "jobs" else draft.number(300, 1200)
        return {"what": what, "period": period, "min": least, "penalty": draft.maybe(draft.number(1, 30), 0.7)}
    filters = draft.pick(
        {},
        {"site": draft.sites()},
        {"item": draft.pick("goods", *draft.products)},
        {"site": draft.sites("plants", "depots"), "item": draft.pick("goods", *draft.products)},
        {"origin": draft.sites("plants", "depots")},
        {"destination": draft.sites("depots", "shops"), "item": draft.maybe("goods")},
        {"mode": draft.pick(*draft.modes)} if draft.modes else {},
    )
    # A hard limit that is far too low would only make the study infeasible, which tests little.
    soft = draft.chance(0.65)
    size = (
        (100 if what == "cost" else 25) * (1 if soft else 3 if filters else 8) * (1 if period else len(draft.periods))
    )
    penalty = draft.number(1, 20, 0.1) if soft else None
    return {"what": what, "period": period, "max": draft.number(size, 3 * size), "penalty": penalty, **filters}
