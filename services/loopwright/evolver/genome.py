"""Genomes and individuals, and the protocol of the decoder that turns one into the other."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from loopwright.arrays import Bools, Floats, Ints


class Decoder(Protocol):
    """Its arrays run parallel to the genes, each of which is a yes/no decision or a count."""

    columns: Ints
    """Where each gene stands in a solution, ascending."""
    lower: Floats
    upper: Floats
    lasting: Bools
    """Openings, options and machines. The others are *details*: assignments, offers and fixed charges."""
    site: Ints
    partner: Ints
    """The other site of an assignment or a link, or -1."""
    echelon: Ints
    ease: float
    """From 0 to 1: how often the decoder can afford to decide many sites at once."""
    founding_ease: float
    """The same for the first generation, which is bred only once."""
    is_large: bool
    """Whether a target makes a child much slower to decode than weights alone do."""

    def allows(self, genes: Floats) -> bool:
        """A quick test. False if the genes that are decided break a rule, as by opening too little capacity."""

    def neighbours(self, gene: int) -> Ints:
        """The genes that open like sites, the nearest first. It may know of none."""

    def decode(self, genes: Floats, weights: Floats, target: Floats) -> tuple[Floats, Ints, Floats] | None:
        """A feasible plan's losses, and its solution's columns and values. None if the genes are past repair."""


@dataclass(frozen=True)
class Genome:
    genes: Floats
    """NaN leaves a decision to the decoder."""
    weights: Floats
    """Of the losses, each as a share of its span."""
    target: Floats
    """Losses to come as near as possible, or to beat. Infinite where the weights alone decide."""


@dataclass(frozen=True)
class Individual:
    """A feasible plan. Its genes are read from its solution, so that children inherit what the decoder settled."""

    losses: Floats
    weights: Floats
    columns: Ints
    values: Floats

    def genes(self, decoder: Decoder) -> Floats:
        genes = np.zeros(len(decoder.columns))
        _, at, among = np.intersect1d(decoder.columns, self.columns, assume_unique=True, return_indices=True)
        genes[at] = self.values[among]
        return np.clip(np.round(genes), decoder.lower, decoder.upper)


def losses_of(individuals: tuple[Individual, ...]) -> Floats:
    return np.array([each.losses for each in individuals])


def span_of(losses: Floats) -> Floats:
    """Each objective's range, or a stand-in where it has next to none."""
    span, size = np.ptp(losses, axis=0), np.abs(losses).max(axis=0)
    return np.where(span > 1e-6 * size, np.maximum(span, 1e-4 * size), np.where(size > 0, 0.1 * size, 1.0))
