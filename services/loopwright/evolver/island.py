"""One island and its selection of survivors and parents. NSGA-II and NRGA differ only in the latter."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TypeAlias

import numpy as np

from loopwright.arrays import Floats, Ints
from loopwright.evolver.genome import Genome, Individual, losses_of
from loopwright.evolver.variation import Breeder, corner

Selection: TypeAlias = Callable[[Ints, Floats, int, np.random.Generator], Ints]
"""From ranks and crowding distances, the positions of so many parents."""
_SHARE_OF_PIONEERS = 0.2


def standing(losses: Floats) -> tuple[Ints, Floats]:
    """Each point's front, from 0, and its crowding distance within it (Deb and others, 2002)."""
    import moocore

    rank = np.unique(moocore.pareto_rank(losses), return_inverse=True)[1]
    crowding = np.zeros(len(losses))
    for front in range(rank.max() + 1):
        members = np.flatnonzero(rank == front)
        for loss in losses[members].T:
            order = np.argsort(loss, kind="stable")
            if (span := np.ptp(loss)) > 0:
                crowding[members[order[1:-1]]] += (loss[order[2:]] - loss[order[:-2]]) / span
                crowding[members[order[[0, -1]]]] = np.inf
    return rank, crowding


def survivors(losses: Floats, count: int) -> Ints:
    """The best fronts, and the least crowded of the last that fits. Of points that are alike, the latest stands."""
    size = np.maximum(np.abs(losses).max(axis=0), 1e-300)
    distinct = len(losses) - 1 - np.unique(np.round(losses[::-1] / size, 8), axis=0, return_index=True)[1]
    rank, crowding = standing(losses[distinct])
    return np.asarray(distinct[np.lexsort((-crowding, rank))[:count]])


def tournament(rank: Ints, crowding: Floats, count: int, random: np.random.Generator) -> Ints:
    """NSGA-II: the better of two, by front and then by crowding."""
    one, other = random.integers(len(rank), size=(2, count))
    wins = (rank[one] < rank[other]) | ((rank[one] == rank[other]) & (crowding[one] >= crowding[other]))
    return np.asarray(np.where(wins, one, other))


def ranked_roulette(rank: Ints, crowding: Floats, count: int, random: np.random.Generator) -> Ints:
    """NRGA (Al Jadaan and others, 2008): a front, then a member. The i-th worst of n has the chance 2i / n(n + 1)."""
    fronts, chance = int(rank.max()) + 1, np.zeros(len(rank))
    for front in range(fronts):
        members = np.flatnonzero(rank == front)
        places = np.arange(1, len(members) + 1)
        chance[members[np.argsort(crowding[members], kind="stable")]] = (fronts - front) * places / places.sum()
    return random.choice(len(rank), size=count, p=chance / chance.sum())


SELECTIONS: Mapping[str, Selection] = {"nsga2": tournament, "nrga": ranked_roulette}


class Island:
    def __init__(self, population: tuple[Individual, ...], size: int, select: Selection, breeder: Breeder) -> None:
        self.population, self.size, self.select, self.breeder = population, size, select, breeder

    def found(self, number: int = 0, given: Sequence[Genome] = ()) -> Iterator[Individual | None]:
        """Add those given, and the decoder's own: for single objectives and random mixes. Dear ones are shared out."""
        count, ease = len(self.breeder.span), self.breeder.decoder.ease
        corners = count if ease == 1 else 0 if len(self.population) >= count else (count + 1) // 2
        genomes = [self.breeder.founder(corner((number * corners + each) % count, count)) for each in range(corners)]
        mixes = self.breeder.mixes(int(self.breeder.decoder.founding_ease * self.size / 3))
        yield from self._raise([*given, *genomes, *mixes])

    def breed(self) -> Iterator[Individual | None]:
        """One generation. Yields each child as it is decoded, so that the caller may stop at any time."""
        if not self.population:
            yield from self.found()
            return
        random, population, losses = self.breeder.random, self.population, losses_of(self.population)
        pioneers = max(1, round(_SHARE_OF_PIONEERS * self.size))
        rank, crowding = standing(losses)
        genomes = []
        for mother in self.select(rank, crowding, self.size - pioneers, random):
            # Designs from far ends of a front have little to give each other.
            suitors = self.select(rank, crowding, 3, random)
            distance = np.abs((losses[suitors] - losses[mother]) / self.breeder.span).sum(axis=1)
            father = suitors[np.argmin(np.where(suitors == mother, np.inf, distance))]
            genomes.append(self.breeder.child(population[mother], population[father]))
        for objective in random.integers(losses.shape[1], size=pioneers):
            place = min(random.geometric(0.7), len(losses)) - 1
            parent = population[np.argsort(losses[:, objective], kind="stable")[place]]
            genomes.append(self.breeder.pioneer(parent, int(objective)))
        # A warm LP is quickest between like directions.
        yield from self._raise(sorted(genomes, key=lambda each: (np.isfinite(each.target).any(), each.weights[0])))

    def _raise(self, genomes: list[Genome]) -> Iterator[Individual | None]:
        everyone = self.population
        for genome in genomes:
            decoded = self.breeder.decoder.decode(genome.genes, genome.weights, genome.target)
            child = None if decoded is None else Individual(decoded[0], genome.weights, *decoded[1:])
            everyone += () if child is None else (child,)
            yield child
        if everyone:
            self.population = tuple(everyone[each] for each in survivors(losses_of(everyone), self.size))
