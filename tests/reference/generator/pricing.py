"""Prices that the yards of a random network may offer for returns."""

from tests.reference.generator.draft import Draft


def buyback(draft: Draft) -> None:
    if "yards" not in draft.groups:
        return
    keys = {
        "site": draft.sites("yards"),
        "item": draft.tables["returns"][0]["item"],
        "period": draft.maybe(draft.period(), 0.25),
    }
    levels = [("low", draft.pick(0, 0.25, 0.3), 0), ("fair", draft.pick(0.5, 0.6), 2), ("high", draft.pick(0.8, 1), 5)]
    for level, share, price in draft.random.sample(levels, draft.pick(1, 2, 3, 3)):
        draft.add("buyback", **keys, level=level, share=share, price=price)
    if draft.chance(0.4):
        level, price = draft.pick("fair", "own"), draft.pick(0, 2, 3, 5)
        draft.add("buyback", **keys, origin=draft.site("shops"), level=level, share=draft.pick(0.4, 0.75), price=price)
    if draft.chance(0.6):
        # Otherwise the lowest share nearly always wins.
        for row in draft.tables["returns"]:
            row["uncollected_cost"] = draft.number(10, 35)
