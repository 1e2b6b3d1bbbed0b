"""Scoring many providers, against scikit-fuzzy with the same rules on a sample of them."""

import argparse
import time
import warnings
from itertools import product

import numpy as np

from benchmarks.scikit_fuzzy import Peer
from loopwright.ranker.mamdani.engine import evaluate
from loopwright.ranker.mamdani.system import Clause, Rule, System, Term, Variable

DIMENSIONS, CRITERIA = 3, 4


def _variable(name: str, terms: int) -> Variable:
    step = 1 / (terms - 1)
    corners = [((at - 1) * step, at * step, (at + 1) * step) for at in range(terms)]
    return Variable(name, 0, 1, tuple(Term(str(at), "trimf", three) for at, three in enumerate(corners)))


def _full_rule_base() -> System:
    rules = tuple(
        Rule(tuple(Clause(*pair) for pair in enumerate(terms)), (Clause(0, sum(terms)),))
        for terms in product(range(3), repeat=CRITERIA)
    )
    inputs = tuple(_variable(f"criterion {at}", 3) for at in range(CRITERIA))
    return System("dimension", inputs, (_variable("score", 2 * CRITERIA + 1),), rules)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.ranking", description=__doc__)
    parser.add_argument("--providers", type=int, default=10_000)
    parser.add_argument("--sample", type=int, default=20, help="providers that the peer scores one by one")
    parser.add_argument("--batch", type=int, default=500, help="providers that the peer scores as arrays")
    given = parser.parse_args()
    warnings.filterwarnings("ignore", category=DeprecationWarning, module="skfuzzy")
    ratings = np.random.default_rng(0).random((DIMENSIONS, given.providers, CRITERIA))
    system = _full_rule_base()

    started = time.process_time()
    scores = np.sum([evaluate(system, block).outputs[:, 0] for block in ratings], axis=0)
    ours = time.process_time() - started

    print(f"| Method | Providers timed | Seconds for {given.providers:,} | Ratio | Largest difference in score |")
    print("| --- | --- | --- | --- | --- |")
    print(f"| Loopwright | {given.providers:,} | {ours:.3f} | 1 | |")
    for way, count in (("one by one", given.sample), ("as arrays", given.batch)):
        peer, sample = Peer(system), ratings[:, :count]
        started = time.process_time()
        if way == "as arrays":
            theirs = np.sum([peer.evaluate(list(block.T))[0] for block in sample], axis=0)
        else:
            theirs = np.sum([[peer.evaluate(case)[0] for case in block] for block in sample], axis=0)
        seconds = (time.process_time() - started) * given.providers / len(theirs)
        apart = np.abs(theirs - scores[:count]).max()
        print(f"| scikit-fuzzy, {way} | {len(theirs):,} | {seconds:,.1f} | {seconds / ours:,.0f} | {apart:.4f} |")


if __name__ == "__main__":
    main()
