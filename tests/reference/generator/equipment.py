"""What the sites of a random network can be fitted with: options, further capacities and machines."""

from tests.reference.generator.draft import Draft
from tests.reference.generator.twists import FACILITIES


def sizes(draft: Draft) -> None:
    group = draft.pick(*(group for group in FACILITIES if group in draft.groups))
    choice = draft.maybe("size")
    for option, scale in [("small", 1), ("large", 3)]:
        draft.add(
            "options",
            site=group,
            choice=choice,
            option=option,
            capacity=draft.number(15 * scale, 40 * scale) if option == "small" else draft.capacity(60, 150),
            storage=draft.maybe(draft.number(0, 8 * scale), 0.4),
            cost=draft.maybe(draft.number(0, 4)),
            fixed_cost=draft.maybe(draft.number(5 * scale, 30 * scale), 0.8),
            opening_cost=draft.maybe(draft.number(5 * scale, 40 * scale)),
        )
    if draft.chance(0.5):
        option, fixed_cost = draft.pick("large", "giant"), draft.number(10, 150)
        draft.add("options", site=draft.site(group), choice=choice, option=option, fixed_cost=fixed_cost)
    if draft.chance(0.35):
        bound = draft.pick({"max": 1}, {"min": 1}, {"max": 0, "penalty": draft.number(10, 90)})
        draft.add("limits", limit="sizes", what="open_sites", option=draft.pick("small", "large"), **bound)


def technologies(draft: Draft) -> None:
    """A second way to run a process, under an option that some of its sites may lack."""
    if not (process := _some_process(draft)):
        return
    name, group = process["process"], process["site"]
    process["option"] = "old"
    draft.add("options", site=group, choice="technology", option="old", cost=draft.maybe(draft.number(0, 2)))
    draft.add("options", site=draft.sites(group), choice="technology", option="new", fixed_cost=draft.number(0, 40))
    draft.add("processes", process=f"{name} anew", site=group, option="new", cost=draft.number(0, 2))
    for row in [row for row in draft.tables["recipes"] if row["process"] == name]:
        draft.add("recipes", **{**row, "process": f"{name} anew"})


def capacities(draft: Draft) -> None:
    for _ in range(draft.whole(1, 3)):
        fitted = draft.maybe(draft.pick(*draft.tables.get("options", [None])))
        site = fitted["site"] if fitted else draft.sites(*FACILITIES)
        keys = {
            "option": fitted and fitted["option"],
            "item": draft.pick(None, "goods", draft.products[0]),
            "counts": draft.pick(None, "in", "out", "out and stock"),
        }
        bound = draft.pick(
            {"capacity": draft.number(15, 70)}, {"capacity": draft.capacity(30, 90), "min": draft.number(1, 12)}
        )
        draft.add("capacities", site=site, **keys, **bound)
        if draft.chance(0.3):
            draft.add("capacities", site=site, period=draft.period(), **keys, capacity=draft.capacity(15, 90))


def machines(draft: Draft) -> None:
    if not (process := _some_process(draft)):
        return
    group = process["site"]
    draft.add(
        "machines",
        site=group if draft.chance(0.8) else draft.site(group),
        machine="press",
        hours=draft.number(10, 40),
        max_count=draft.maybe(draft.whole(2, 6)),
        fixed_cost=draft.maybe(draft.number(3, 30), 0.8),
        opening_cost=draft.maybe(draft.number(3, 40)),
    )
    if draft.chance(0.5):
        change = draft.pick({"fixed_cost": draft.number(30, 90)}, {"max_count": draft.whole(0, 2)}, {})
        draft.add(
            "machines",
            site=draft.site(group),
            machine="press",
            period=draft.period(),
            hours=draft.number(5, 60),
            **change,
        )
    for row in draft.tables["processes"]:
        if row is process or (row["site"] == group and draft.chance(0.6)):
            draft.fill(row, machine="press", hours=draft.number(1, 4, 0.5))


def _some_process(draft: Draft) -> dict | None:
    rows = [row for row in draft.tables.get("processes", []) if row["site"] in draft.groups]
    return draft.pick(*rows) if rows else None
