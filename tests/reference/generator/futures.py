"""What is uncertain in a random study, and the objectives that care."""

from tests.reference.generator.draft import Draft

# By table: the column that a scenario may change, and its range.
CHANGES = {
    "demand": ("quantity", 0, 25, 1),
    "returns": ("rate", 0, 6, 0.1),
    "supply": ("capacity", 10, 90, 1),
    "lanes": ("cost", 0, 15, 1),
    "processes": ("cost", 0, 9, 1),
    "outlets": ("capacity", 10, 60, 1),
    "stock": ("cost", 0, 6, 1),
    "capacities": ("capacity", 10, 60, 1),
    "recipes": ("input", 1, 3, 1),
}
KEYS = ("site", "from", "to", "item", "mode", "period", "process", "of", "lag", "counts")


def scenarios(draft: Draft) -> None:
    chances = draft.pick([None, None], [0.25, 0.75], [0.9, 0.1], [0.2, 0.5, 0.3])
    names = ["slump", "boom", "strike"][: len(chances)]
    for name, chance in zip(names, chances, strict=True):
        draft.add("scenarios", scenario=name, probability=chance)
    for table, (column, low, high, unit) in CHANGES.items():
        rows = [row for row in draft.tables.get(table, []) if column in row]
        if rows and (table == "demand" or draft.chance(0.4)):
            row = draft.pick(*rows)
            keys = {key: row.get(key) for key in KEYS + (("option",) if table == "capacities" else ())}
            value = draft.whole(low, high) if table == "recipes" else draft.number(low, high, unit)
            draft.add(table, **keys, scenario=draft.pick(*names), **{column: value})
    if draft.chance(0.3):
        ends = {"origin": draft.site("plants"), "destination": draft.site("depots")}
        draft.add("lanes", **ends, scenario=draft.pick(*names), allowed="no")


def leeway(draft: Draft) -> None:
    if any(row["name"] == "duplicates" for row in draft.tables.get("settings", [])):
        return
    if draft.fuzziness and draft.chance(0.5):
        draft.set("equalities", "band")
        return
    for table, column, room in [
        ("recipes", "input", 0.25),
        ("recipes", "output", 0.125),
        ("returns", "quantity", 2),
        ("returns", "rate", 0.15),
    ]:
        for row in draft.tables.get(table, []):
            if row.get(column, "rest") != "rest" and draft.chance(0.6):
                row[f"{column}_leeway"] = room


def service(draft: Draft) -> None:
    """Demand becomes soft and a budget tight, or else all of it would simply be met."""
    for row in draft.tables["demand"]:
        row.setdefault("shortage_cost", draft.number(0, 12))
    draft.add("limits", limit="fleet", what="flow", destination="shops", max=draft.number(12, 30, len(draft.periods)))
    name = draft.pick("service_level", "service_level", "fill_rate")
    draft.tables["objectives"] = draft.pick(
        [{"objective": name}],
        [{"objective": name}, {"objective": "cost"}],
        [{"objective": "cost"}, {"objective": name}],
        [{"objective": "fill_rate", "sense": "min"}],
    )


def risk(draft: Draft) -> None:
    draft.tables["objectives"] = [
        {"objective": name} for name in draft.pick(["cvar"], ["cvar", "cost"], ["cost", "cvar"])
    ]
    if draft.chance(0.7):
        draft.set("cvar_level", draft.pick(0.2, 0.5, 0.8))
