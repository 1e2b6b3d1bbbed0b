"""Short ways to write a study and to look at its network."""

import csv

import pytest

from loopwright.defuzzifier.crisp import defuzzify
from loopwright.problems import InvalidInput
from loopwright.study.expand import expand
from loopwright.study.read import read_study

TWO_BY_TWO = {
    "sites": "site,group | Lyon,plants | Lille,plants | Paris,shops | Nice,shops",
    "supply": "site | plants",
    "demand": "site,quantity | shops,10",
    "lanes": "from,to | plants,shops",
}


def study_of(**tables):
    """Each table is CSV with `|` between its lines. None leaves the table out."""
    records = {
        name: list(csv.DictReader(line.strip() for line in text.split("|"))) for name, text in tables.items() if text
    }
    return defuzzify(read_study(records))


def network_of(**tables):
    """The network of two plants and two shops, with the given tables in place of its own."""
    return expand(study_of(**TWO_BY_TWO | tables))


def errors_of(**tables):
    study = study_of(**TWO_BY_TWO | tables)
    with pytest.raises(InvalidInput) as raised:
        expand(study)
    return [problem for problem in raised.value.problems if problem.severity == "error"]


def by_key(network, block, values, *keys):
    """Values by the names of the given keys, such as `{"Lyon Paris": 2}`. The keys must tell the entries apart."""
    sites = network.sites.names
    names = {"site": sites, "origin": sites, "destination": sites, "item": network.items.names}
    names |= {"period": network.periods, "mode": network.modes, "scenario": network.scenarios}
    labels = [" ".join(names[key][getattr(block, key)[entry]] for key in keys) for entry in range(len(values))]
    assert len(set(labels)) == len(labels)
    return dict(zip(labels, values.tolist(), strict=True))


def lane_costs(network, *keys):
    return by_key(network, network.lanes, network.lanes.measures[:, 0], "origin", "destination", *keys)
