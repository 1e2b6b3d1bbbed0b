"""The shape of a random network: its sites, items, lanes and processes."""

from tests.reference.generator.draft import Draft


def forward_chain(draft: Draft) -> None:
    for product in draft.products:
        draft.add_item(product, "goods", draft.whole_units)
    _facilities(draft, "plants", 2)
    _facilities(draft, "depots", draft.pick(1, 2, 2, 3))
    draft.add_sites("shops", draft.pick(2, 3))
    draft.add("supply", site="plants", item="goods", cost=draft.number(5, 12), capacity=draft.capacity(40, 90))
    draft.add(
        "supply",
        site=draft.site("plants"),
        item=draft.pick(*draft.products),
        period=draft.maybe(draft.period()),
        cost=draft.number(0, 20),
        fixed_cost=draft.maybe(draft.number(10, 80)),
    )
    _connect(draft, "plants", "depots", draft.maybe("goods"))
    _connect(draft, "depots", "shops", draft.maybe("goods"))
    if draft.chance(0.3):
        draft.add("lanes", origin=draft.sites("plants"), destination=draft.sites("shops"), cost=draft.number(6, 14))
    _demand(draft)


def manufacturing(draft: Draft) -> None:
    """Plants make their goods from parts, in place of buying them."""
    draft.add_item("part", whole=draft.whole_units and draft.chance(0.5))
    draft.add_sites("vendors", draft.pick(1, 2))
    draft.tables["supply"] = []
    for vendor in draft.groups["vendors"]:
        capacity, fixed_cost = draft.capacity(120, 300), draft.maybe(draft.number(10, 60))
        draft.add("supply", site=vendor, item="part", cost=draft.number(1, 5), capacity=capacity, fixed_cost=fixed_cost)
    _connect(draft, "vendors", "plants", draft.maybe("part"))
    for product in draft.products:
        process = _process(draft, f"make {product}", "plants")
        draft.add("recipes", process=process, item="part", input=draft.whole(1, 3))
        draft.add("recipes", process=process, item=product, output=1)
        if draft.chance(0.3):
            draft.add("recipes", process=process, item="part", site=draft.site("plants"), input=draft.whole(1, 2))


def reverse_chain(draft: Draft) -> None:
    _facilities(draft, "yards", draft.pick(1, 2))
    if draft.chance(0.2):
        # What comes back is the product itself, which must not meet the customer's own demand.
        returned = draft.products[0]
        if draft.chance(0.5):
            _connect(draft, "yards", "depots", returned)
    else:
        returned = "used"
        draft.add_item(returned, "waste", draft.whole_units and draft.chance(0.7))
        if draft.chance(0.7):
            _recovery(draft)
    _connect(draft, "shops", "yards", draft.maybe(returned))
    _returns(draft, returned)
    if draft.chance(0.4):
        draft.add("recipes", process=_process(draft, "burn", "yards"), item=returned, input=draft.pick(1, 1, 2))
    draft.add("outlets", site="yards", item=returned, cost=draft.number(4, 15), capacity=draft.capacity(15, 60))


def second_market(draft: Draft) -> None:
    """An outlet that pays. At a shop, it also stops the shop being a mere customer."""
    site = draft.site("depots", "depots", "shops")
    # Without a capacity here, the bound on flow lies somewhere upstream, or nowhere.
    capacity = draft.maybe(draft.number(5, 25), 0.7)
    draft.add("outlets", site=site, item="goods", capacity=capacity, revenue=draft.number(10, 45))


def stock(draft: Draft) -> None:
    holders = draft.sites("depots", "plants")
    draft.add(
        "stock",
        site=holders,
        item=draft.pick("goods", draft.products[0]),
        cost=draft.number(0, 2),
        capacity=draft.capacity(10, 40),
        initial=draft.maybe(draft.whole(1, 10), 0.4),
        final_max=draft.pick(None, None, 0, draft.number(5, 20), "unlimited"),
    )
    if "yards" in draft.groups and draft.chance(0.7):
        # Waste is cheaper kept than dumped, so only `final_max` and the capacities make it leave.
        period, final_max = draft.maybe(draft.period(), 0.2), draft.pick(None, draft.number(1, 6), "unlimited")
        waste = draft.tables["returns"][0]["item"]
        item = "waste" if waste == "used" else waste
        draft.add("stock", site="yards", item=item, period=period, cost=draft.number(0, 2), final_max=final_max)
        draft.fill(draft.declaration(draft.site("yards")), storage=draft.maybe(draft.number(0, 6)))
    if draft.chance(0.4):
        for site in draft.groups.get(holders, [holders]):
            draft.declaration(site)["storage"] = draft.number(2, 12)
    # Stock is worth holding only if a later period is dearer.
    first = draft.tables["supply"][0]
    draft.add("supply", site=first["site"], item=first["item"], period=draft.periods[-1], cost=draft.number(15, 25))


def lanes_between_depots(draft: Draft) -> None:
    """These make cycles, around which a flow has no natural bound."""
    draft.add("lanes", origin="depots", destination="depots", item="goods", cost=draft.number(1, 2))


def shop_that_passes_on(draft: Draft) -> None:
    shop = draft.site("shops")
    draft.add("lanes", origin=shop, destination="shops", item="goods", cost=draft.number(0, 1))
    draft.declaration(shop)["transit"] = draft.pick("yes", "yes", "no")


def geography(draft: Draft) -> None:
    for row in draft.tables["sites"]:
        draft.fill(row, latitude=draft.whole(440, 520) / 10, longitude=draft.whole(-30, 90) / 10)
    draft.modes = ["road", "rail"][: draft.pick(1, 2)]
    for mode in draft.modes:
        draft.add("modes", mode=mode, cost_per_km=draft.number(2, 10, 0.001))
    if draft.chance(0.5):
        draft.set("circuity", 1.25)
    for _ in range(draft.whole(0, 3)):
        ends = [draft.sites("depots"), draft.site("shops", "plants")]
        draft.random.shuffle(ends)
        mode = draft.maybe(draft.pick(*draft.modes), 0.3)
        draft.add("distances", origin=ends[0], destination=ends[1], mode=mode, distance=draft.whole(0, 900))
    if draft.chance(0.4):
        mode = draft.maybe(draft.modes[-1], 0.7)
        draft.add("lanes", origin="depots", destination="shops", mode=mode, max_distance=draft.whole(300, 650))


def _facilities(draft: Draft, group: str, count: int) -> None:
    for row in draft.add_sites(group, count):
        draft.fill(
            row,
            capacity=draft.capacity(40, 150),
            cost=draft.maybe(draft.number(0, 3)),
            fixed_cost=draft.maybe(draft.number(10, 150), 0.8),
            opening_cost=draft.maybe(draft.number(10, 200), 0.4),
            closing_cost=draft.maybe(draft.number(10, 120), 0.3),
        )


def _connect(draft: Draft, origins: str, destinations: str, item: str | None) -> None:
    draft.add("lanes", origin=origins, destination=destinations, item=item, cost=draft.number(1, 6))
    for origin in draft.groups[origins]:
        for destination in draft.groups[destinations]:
            if draft.chance(0.5):
                draft.add("lanes", origin=origin, destination=destination, item=item, cost=draft.number(0, 9))


def _demand(draft: Draft) -> None:
    shortage_cost = draft.maybe(draft.number(15, 60), 0.45)
    draft.add("demand", site="shops", item="goods", quantity=draft.number(5, 15), shortage_cost=shortage_cost)
    for shop in draft.groups["shops"]:
        if draft.chance(0.7):
            draft.add(
                "demand",
                site=shop,
                item=draft.pick(*draft.products),
                period=draft.maybe(draft.period()),
                quantity=draft.number(0, 50, 0.5),
                shortage_cost=draft.maybe(draft.number(0, 50), 0.2),
                cost=draft.maybe(draft.number(1, 3), 0.2),
            )
    if draft.chance(0.15):
        low, high = draft.whole(1, 4), draft.whole(6, 12)
        draft.add("demand", site=draft.site("plants"), item="goods", quantity=5, quantity_low=low, quantity_high=high)


def _returns(draft: Draft, item: str) -> None:
    def add(site: str, **amount) -> None:
        uncollected_cost, cost = draft.maybe(draft.number(0, 25), 0.4), draft.maybe(draft.number(1, 3), 0.3)
        draft.add("returns", site=site, item=item, uncollected_cost=uncollected_cost, cost=cost, **amount)

    streams = [(product, lag) for product in draft.products for lag in (0, 1, 2)]
    chosen = draft.random.sample(streams, draft.pick(0, 1, 1, 2))
    for of, lag in chosen:
        add("shops", of=of, lag=lag, rate=draft.number(1, 5, 0.1))
        if draft.chance(0.3):
            add(draft.site("shops"), period=draft.maybe(draft.period()), of=of, lag=lag, rate=draft.number(0, 6, 0.1))
    if not chosen or draft.chance(0.3):
        add(draft.sites("shops"), period=draft.maybe(draft.period(), 0.3), quantity=draft.number(2, 16, 0.5))


def _recovery(draft: Draft) -> None:
    """Yards turn used goods into something that goes round again, and scrap."""
    recovered = "part" if "vendors" in draft.groups else draft.products[0]
    draft.add_item("scrap", "waste")
    process = _process(draft, "recover", "yards")
    share = 0.5 if draft.whole_units else draft.number(3, 7, 0.1)
    draft.add("recipes", process=process, item="used", input=1)
    draft.add("recipes", process=process, item=recovered, output=share)
    draft.add("recipes", process=process, item="scrap", output=draft.pick("rest", "rest", 0.25))
    if draft.chance(0.3):
        draft.add("recipes", process=process, item=recovered, period=draft.period(), output=0.25)
    draft.add("outlets", site="yards", item="scrap", cost=draft.number(0, 4))
    _connect(draft, "yards", "plants" if recovered == "part" else "depots", draft.maybe(recovered))


def _process(draft: Draft, name: str, group: str) -> str:
    capacity, fixed_cost = draft.capacity(25, 80), draft.maybe(draft.number(5, 60), 0.4)
    draft.add("processes", process=name, site=group, cost=draft.number(1, 5), capacity=capacity, fixed_cost=fixed_cost)
    if draft.chance(0.4):
        period = draft.maybe(draft.period())
        draft.add("processes", process=name, site=draft.site(group), period=period, cost=draft.number(0, 8))
    return name
