"""What the families of rules share: the decisions made so far, and a ledger of everything that they are charged."""

from collections import defaultdict
from dataclasses import dataclass

from tests.reference.milp import Linear, Milp, total
from tests.reference.study import Cover, Study


@dataclass(frozen=True)
class Place:
    """Where a charge falls, as the filters of a limit see it. Only a lane's charges have a destination."""

    site: str
    period: str
    item: str | None = None
    """An item, or the group that a lane's fixed charge is for."""
    destination: str | None = None
    mode: str | None = None


class Model(Milp):
    def __init__(self, study: Study, most: float):
        super().__init__()
        self.study = study
        self.most = most
        """The big constant: no single quantity may be larger."""
        self.quantities: list[Linear] = []
        self.open: dict[tuple[str, str], Linear] = {}
        self.shipped: dict[Place, Linear] = {}
        self.charges: list[tuple[str, Place, Linear]] = []
        self.penalties: list[Linear] = []
        self._movements: dict[tuple[str, str, str, str], list[Linear]] = defaultdict(list)

    def quantity(self, site: str, period: str, item: str | None, capacity: float) -> Linear:
        """A new amount of something that only an open site can do."""
        amount = self.variable(min(capacity, self.most), whole=item is not None and self.study.whole(item))
        self.quantities.append(amount)
        self.needs(amount, self.open[site, period])
        return amount

    def needs(self, amount: Linear, decision: Linear) -> None:
        self.at_most(amount, self.most * decision)

    def move(self, kind: str, place: Place, amount: Linear) -> None:
        self._movements[kind, place.site, place.item, place.period].append(amount)

    def moved(self, site: str, item: str, period: str, *kinds: str) -> Linear:
        return total(amount for kind in kinds for amount in self._movements[kind, site, item, period])

    def charge(self, cover: Cover, place: Place, amount: Linear, prefix: str = "") -> None:
        for measure in self.study.measures:
            if rate := cover.coefficient(prefix + measure):
                self.charges.append((measure, place, rate * amount))

    def charge_use(self, cover: Cover, place: Place, amounts: list[Linear]) -> None:
        """Fixed charges hang on a yes/no decision that the amounts need, and that needs open sites."""
        if not any(cover.coefficient(f"fixed_{measure}") for measure in self.study.measures):
            return
        used = self.yes_no()
        for amount in amounts:
            self.needs(amount, used)
        for site in filter(None, [place.site, place.destination]):
            self.at_most(used, self.open[site, place.period])
        self.charge(cover, place, used, "fixed_")

    def counted(self, measure: str, keep=lambda place: True) -> Linear:
        """A measure over the places kept. Cost includes the priced measures, but not the penalties."""
        factors = {measure: 1.0}
        if measure == "cost":
            for priced in self.study.measures[1:]:
                factors[priced] = self.study.cover("measures", measure=priced).coefficient("price")
        return total(factors[name] * amount for name, place, amount in self.charges if name in factors and keep(place))

    def measure(self, measure: str) -> Linear:
        return self.counted(measure) + total(self.penalties if measure == "cost" else [])
