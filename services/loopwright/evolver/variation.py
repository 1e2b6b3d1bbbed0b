"""Crossover and mutation, of decisions and of directions."""

from dataclasses import dataclass, field

import numpy as np

from loopwright.arrays import Bools, Floats, Ints
from loopwright.evolver.genome import Decoder, Genome, Individual

_LEAST_WEIGHT = 1e-5
"""Above zero, so that no plan is wasteful in an objective that its direction ignores."""
_SHARE_OF_EXPLORERS = 0.8
_ATTEMPTS = 12
_DRAWS = 6
_SHARE_OF_TURNS, _SHARE_OF_TARGETS = 0.2, 0.1
"""In a large study: the children that keep their mother's design, and of those the ones that have a target."""
_TURN = 0.5
"""The standard deviation of the logarithm of such a child's weights."""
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

    def mixes(self, count: int) -> list[Genome]:
        """Founders in random directions. Where they are few and dear, each is the farthest of some from the others."""
        if not self.decoder.is_large:
            return [self.founder() for _ in range(count)]
        taken = list(np.eye(len(self.span)))
        for _ in range(count):
            drawn = np.array([self._any_weights() for _ in range(_DRAWS)])
            taken.append(drawn[np.abs(drawn[:, None] - np.array(taken)).sum(axis=2).min(axis=1).argmax()])
        return [self.founder(weights) for weights in taken[len(self.span) :]]

    def child(self, mother: Individual, father: Individual) -> Genome:
        if self.decoder.is_large:
            return self._near_child(mother, father)
        random = self.random
        before = genes = mother.genes(self.decoder)
        weights, target = mother.weights, mother.losses
        if random.random() < self.crossover:
            genes, share = self._crossed(genes, father.genes(self.decoder)), random.random()
            weights, target = weights + share * (father.weights - weights), target + share * (father.losses - target)
        if random.random() < self.mutation:
            genes = self._mutated(genes)
        if random.random() < _SHARE_OF_EXPLORERS * (1 - self.decoder.ease):
            genes = self._untried(genes, before)
        unchanged = np.array_equal(genes, before)
        genes = self._with_details_freed(genes, before)
        if random.random() < (0.2 if unchanged else 0.5):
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

    def _near_child(self, mother: Individual, father: Individual) -> Genome:
        """Among many sites, a child that is more than one step from its mother is seldom any good, and slow."""
        random, aimless = self.random, np.full(len(self.span), np.inf)
        before = genes = mother.genes(self.decoder)
        if random.random() < _SHARE_OF_TURNS:
            # A design serves a whole stretch of the front, and other weights find it quickly.
            genes = self._with_details_freed(genes, before)
            weights = mother.weights * np.exp(_TURN * random.normal(size=len(self.span)))
            if random.random() < _SHARE_OF_TARGETS:
                return Genome(genes, mother.weights, mother.losses + random.random() * (father.losses - mother.losses))
            return Genome(genes, self._turned(weights / weights.sum()), aimless)
        if random.random() < self.crossover:
            genes = self._grafted(genes, father.genes(self.decoder))
        if (
            self._is_stale(genes, before)
            and random.random() < self.mutation + (1 - self.mutation) * _SHARE_OF_EXPLORERS
        ):
            genes = self._untried(before, before)
        self.tried.add(genes[self.decoder.lasting].tobytes())
        return Genome(self._with_details_freed(genes, before), self._turned(mother.weights, -0.5), aimless)

    def _grafted(self, mother: Floats, father: Floats) -> Floats:
        """The father's decisions in one echelon, or at one site and the nearest that differs the other way."""
        decoder, differs = self.decoder, self.decoder.lasting & (mother != father)
        if not (chosen := self._one_of(differs)):
            return mother
        if self.random.random() < 0.4:
            return np.where(decoder.echelon == decoder.echelon[chosen], father, mother)
        near, change = decoder.neighbours(chosen[0]), father - mother
        chosen += near[change[near] * change[chosen] < 0][:1].tolist()
        return np.where(np.isin(decoder.site, decoder.site[chosen]), father, mother)

    def _is_stale(self, genes: Floats, before: Floats) -> bool:
        """Whether the design has been tried, or needs a repair where that is dear."""
        decoder = self.decoder
        self.tried.add(before[decoder.lasting].tobytes())
        return genes[decoder.lasting].tobytes() in self.tried or (decoder.is_large and not decoder.allows(genes))

    def _untried(self, genes: Floats, before: Floats) -> Floats:
        """Where children are dear, they are better spent on new designs than on other flows for a known one."""
        lasting, mutant = self.decoder.lasting, genes
        for _ in range(_ATTEMPTS):
            if not self._is_stale(mutant, before):
                break
            mutant = self._mutated(genes)
        self.tried.add(mutant[lasting].tobytes())
        return mutant

    def _any_weights(self) -> Floats:
        return np.maximum(self.random.dirichlet(np.full(len(self.span), 0.7)), _LEAST_WEIGHT)

    def _turned(self, weights: Floats, most: float = 0.3) -> Floats:
        """By up to ten to the power of `most`."""
        weights = weights + self._any_weights() * 10 ** self.random.uniform(-2, most)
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
