"""Crossover and mutation, of decisions and of directions."""

from dataclasses import dataclass, field

import numpy as np

from loopwright.arrays import Bools, Floats, Ints
from loopwright.evolver.genome import Decoder, Genome, Individual

_LEAST_WEIGHT = 1e-5
"""Above zero, so that no plan is wasteful in an objective that its direction ignores."""
_SHARE_OF_EXPLORERS = 0.8
_ATTEMPTS = 12
_NEAREST = 0.4
"""The chance that a site is swapped for the nearest that is shut, or failing that for the next, and so on."""


def corner(objective: int, count: int) -> Floats:
    return np.where(np.arange(count) == objective, 1.0, _LEAST_WEIGHT)


@dataclass(frozen=True)
class Breeder:
    decoder: Decoder
    span: Floats
    crossover: float
    mutation: float
    random: np.random.Generator
    tried: set[bytes] = field(default_factory=set)
    """Designs that children have had."""

    def founder(self, weights: Floats | None = None) -> Genome:
        """A direction, with every decision left to the decoder."""
        weights = self._any_weights() if weights is None else weights
        return Genome(np.full(len(self.decoder.columns), np.nan), weights, np.full(len(weights), np.inf))

    def child(self, mother: Individual, father: Individual) -> Genome:
        random = self.random
        before = genes = mother.genes(self.decoder)
        weights, target = mother.weights, mother.losses
        if random.random() < self.crossover:
            genes, share = self._crossed(genes, father.genes(self.decoder)), random.random()
            weights, target = weights + share * (father.weights - weights), target + share * (father.losses - target)
        if random.random() < self.mutation:
            genes = self._mutated(genes)
        if random.random() < _SHARE_OF_EXPLORERS * (1 - self.decoder.ease) or self._is_hopeless(genes):
            genes = self._untried(genes, before)
        unchanged = np.array_equal(genes, before)
        genes = self._with_details_freed(genes, before)
        if random.random() < (0.2 if unchanged else 1.0 if self.decoder.is_large else 0.5):
            return Genome(genes, self._turned(weights), np.full(len(target), np.inf))
        target = target + self.span * random.normal(size=len(target)) * 10 ** random.uniform(-2, -0.5)
        if len(target) > 2 and random.random() < 0.3:
            target[random.integers(len(target))] = np.inf
        return Genome(genes, self._turned(weights), target)

    def pioneer(self, parent: Individual, objective: int) -> Genome:
        """A neighbour of the parent that cares for one objective alone."""
        before, count = parent.genes(self.decoder), len(self.span)
        genes = self._untried(before, before) if self.decoder.is_large else self._mutated(before)
        genes = self._with_details_freed(genes, before)
        return Genome(genes, corner(objective, count), np.full(count, np.inf))

    def _untried(self, genes: Floats, before: Floats) -> Floats:
        """Where children are dear, they are better spent on new designs than on other flows for a known one."""
        lasting, mutant = self.decoder.lasting, genes
        self.tried.add(before[lasting].tobytes())
        for _ in range(_ATTEMPTS):
            if mutant[lasting].tobytes() not in self.tried and not self._is_hopeless(mutant):
                break
            mutant = self._mutated(genes)
        self.tried.add(mutant[lasting].tobytes())
        return mutant

    def _is_hopeless(self, genes: Floats) -> bool:
        """Whether they need a repair, where that is dear."""
        return self.decoder.is_large and not self.decoder.allows(genes)

    def _any_weights(self) -> Floats:
        return np.maximum(self.random.dirichlet(np.full(len(self.span), 0.7)), _LEAST_WEIGHT)

    def _turned(self, weights: Floats) -> Floats:
        weights = weights + self._any_weights() * 10 ** self.random.uniform(-2, 0.3)
        return np.asarray(np.maximum(np.round(weights / weights.sum(), 3), _LEAST_WEIGHT))

    def _crossed(self, mother: Floats, father: Floats) -> Floats:
        """What the parents agree on stays. The rest is left to the decoder, or comes from either, in blocks."""
        if self.random.random() < 0.5 * self.decoder.ease:
            return np.where(mother == father, mother, np.nan)
        blocks = self.decoder.echelon if self.random.random() < 0.6 else self.decoder.site
        return np.where(self._some(blocks, 0.5), father, mother)

    def _some(self, groups: Ints, share: float) -> Bools:
        return np.asarray((self.random.random(groups.max(initial=0) + 2) < share)[groups])

    def _mutated(self, genes: Floats) -> Floats:
        """Drop, add or swap a decision, and let the decoder decide those near it afresh."""
        decoder, random = self.decoder, self.random
        if not len(genes):
            return genes
        lasting = decoder.lasting.all() or (decoder.lasting.any() and random.random() < 0.6)
        among = decoder.lasting == lasting
        peers = among & (decoder.echelon == decoder.echelon[random.choice(np.flatnonzero(among))])
        loose = random.random() < decoder.ease
        way, mutant = random.uniform(0, 1 if loose else 0.8), genes.copy()
        dropped = self._one_of(peers & (genes > decoder.lower)) if way < 0.6 else []
        added = self._one_of(peers & (genes < decoder.upper)) if 0.35 < way < 0.8 else []
        if dropped and added and len(near_by := decoder.neighbours(dropped[0])):
            shut = near_by[genes[near_by] < decoder.upper[near_by]]
            added = [int(shut[min(random.geometric(_NEAREST), len(shut)) - 1])] if len(shut) else added
        if loose and (not (dropped or added) or random.random() < 0.15):
            share = min(1.0, random.uniform(2, 12) / len(np.unique(decoder.site)))
            mutant[peers if random.random() < 0.4 else self._some(decoder.site, share)] = np.nan
        elif not added and (not lasting or (loose and random.random() < 0.5)):
            mutant[peers & (genes == decoder.lower)] = np.nan
        for gene in (*dropped, *added):
            near = decoder.site == decoder.site[gene]
            if decoder.partner[gene] >= 0:
                near |= decoder.partner == decoder.partner[gene]
            mutant[among & near] = np.nan
        mutant[dropped], mutant[added] = genes[dropped] - 1, genes[added] + 1
        return mutant

    def _one_of(self, genes: Bools) -> list[int]:
        return [int(self.random.choice(np.flatnonzero(genes)))] if genes.any() else []

    def _with_details_freed(self, genes: Floats, before: Floats) -> Floats:
        """Details suit the design and direction that they were made for, so a child keeps them only at times."""
        decoder, details = self.decoder, ~self.decoder.lasting
        changed = decoder.site[decoder.lasting & (genes != before)]
        if not len(changed):
            kept = (genes != before).any() or self.random.random() < 0.5
            return genes if kept else np.where(details, np.nan, genes)
        stale = np.isin(decoder.site, changed) | np.isin(decoder.partner, changed) | (genes == decoder.lower)
        return np.where(details & (stale | (self.random.random() < 0.5)), np.nan, genes)
