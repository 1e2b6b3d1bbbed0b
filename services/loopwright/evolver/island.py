"""The loop of generations on one island."""

from collections.abc import Iterator

import numpy as np

from loopwright.evolver.genome import Genome, Individual, losses_of
from loopwright.evolver.selection import Selection, standing, survivors
from loopwright.evolver.variation import Breeder, corner

_SHARE_OF_PIONEERS = 0.2


class Island:
    def __init__(self, population: tuple[Individual, ...], size: int, select: Selection, breeder: Breeder) -> None:
        self.population, self.size, self.select, self.breeder = population, size, select, breeder

    def found(self, number: int = 0) -> Iterator[Individual | None]:
        """Add the decoder's own designs: for single objectives and for random mixes. Dear ones are shared out."""
        count, ease = len(self.breeder.span), self.breeder.decoder.ease
        corners = count if ease == 1 else 0 if len(self.population) >= count else (count + 1) // 2
        genomes = [self.breeder.founder(corner((number * corners + each) % count, count)) for each in range(corners)]
        yield from self._raise(genomes + [self.breeder.founder() for _ in range(int(ease * self.size / 3))])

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
