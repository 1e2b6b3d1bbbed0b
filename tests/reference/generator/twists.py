"""Rules and exceptions laid over a random network."""

from tests.reference.generator.draft import Draft

FACILITIES = ("plants", "depots", "yards")


def design_changes(draft: Draft) -> None:
    draft.set("design_changes", draft.pick("none", "once", "once", "any", "any"))
    if len(draft.periods) > 1:
        # A site that is dear for one period is worth closing for it.
        draft.add("sites", site=draft.site(*FACILITIES), period=draft.period(), fixed_cost=draft.number(200, 500))


def statuses(draft: Draft) -> None:
    for _ in range(draft.whole(1, 3)):
        status = draft.pick("candidate", "existing", "existing", "existing", "open", "open", "closed", "closed")
        draft.declaration(draft.site(*FACILITIES))["status"] = status
    if draft.chance(0.3):
        draft.add("sites", site=draft.site(*FACILITIES), period=draft.period(), status=draft.pick("open", "closed"))


def minimum_throughput(draft: Draft) -> None:
    for _ in range(draft.whole(1, 2)):
        draft.declaration(draft.site(*FACILITIES))["min_throughput"] = draft.number(5, 35)


def single_sourcing(draft: Draft) -> None:
    for column, groups in [("single_source", ["shops", "depots"]), ("single_destination", ["shops", "plants"])]:
        if draft.chance(0.7):
            rule = draft.pick("yes", "per item")
            for site in draft.groups[draft.pick(*groups)]:
                draft.declaration(site)[column] = rule if draft.chance(0.8) else "no"
    if draft.chance(0.4):
        draft.set("assignments", "horizon")


def links(draft: Draft) -> None:
    """Capacities and fixed charges of lanes, for all items, a group and one item side by side."""
    origins, destinations = draft.pick(("plants", "depots"), ("depots", "shops"))
    for item in draft.random.sample([None, "goods", draft.products[0]], draft.whole(1, 3)):
        draft.add(
            "lanes",
            origin=draft.sites(origins),
            destination=destinations,
            item=item,
            mode=draft.maybe(draft.pick(*draft.modes), 0.3) if draft.modes else None,
            capacity=draft.capacity(15, 60),
            fixed_cost=draft.maybe(draft.number(5, 50), 0.7),
        )
        if draft.chance(0.3):
            ends = {"origin": draft.site(origins), "destination": draft.site(destinations)}
            draft.add("lanes", **ends, item=item, capacity=draft.capacity(0, 30), fixed_cost=draft.maybe(0))


def lane_overrides(draft: Draft) -> None:
    for _ in range(draft.whole(1, 3)):
        origins, destinations = draft.pick(("plants", "depots"), ("depots", "shops"))
        change = draft.pick({"allowed": "no"}, {"cost": draft.number(0, 12)}, {"cost": 0})
        draft.add(
            "lanes",
            origin=draft.site(origins),
            destination=draft.site(destinations),
            item=draft.pick("goods", *draft.products),
            mode=draft.maybe(draft.pick(*draft.modes)) if draft.modes else None,
            period=draft.maybe(draft.period()),
            **change,
        )


def site_overrides(draft: Draft) -> None:
    change = draft.pick({"capacity": draft.capacity(0, 60)}, {"cost": draft.number(0, 9)})
    draft.add("sites", site=draft.site(*FACILITIES), period=draft.period(), **change)
    if draft.chance(0.4):
        draft.fill(draft.declaration(draft.site("shops")), cost=draft.number(1, 3), fixed_cost=draft.number(0, 150))
    if draft.chance(0.3):
        draft.add("sites", site=draft.pick("plants", "depots"), opening_cost=draft.number(20, 90))


def charges_for_all(draft: Draft) -> None:
    """Rows without an amount, which must not turn every site into a customer."""
    draft.add("demand", item="goods", shortage_cost=draft.number(20, 70))
    if returns := draft.tables.get("returns"):
        draft.add("returns", item=returns[0]["item"], uncollected_cost=draft.number(5, 30))


def duplicates(draft: Draft) -> None:
    draft.set("duplicates", "sum")
    for table in ("demand", "returns"):
        if rows := [row for row in draft.tables.get(table, []) if "quantity" in row]:
            twin = draft.pick(*rows)
            draft.add(table, **{key: twin.get(key) for key in ("site", "item", "period")}, quantity=draft.number(1, 6))
