import numpy as np
import pytest
from scipy import sparse

from loopwright.solver.milp import Rows
from loopwright.solver.search.aggregation.model import aggregate, split
from tests.reference.generator import rich_study
from tests.solver.loops import closed_loop
from tests.solver.search.test_search import prepared


def moves_when_read(matrix):
    """Another thread that copies a matrix while its entries move gets a broken one, or crashes."""
    before = matrix.indices.copy()
    matrix.minimum(0), matrix.maximum(0), abs(matrix)
    return not np.array_equal(before, matrix.indices)


def unsorted():
    return sparse.csr_array(([1.0, -2.0], [1, 0], [0, 2]), shape=(1, 2))


def test_rows_hold_still_where_a_bare_matrix_does_not():
    assert moves_when_read(unsorted())
    rows = Rows.at_most(unsorted())
    assert not moves_when_read(rows.matrix)
    assert rows.matrix.toarray().tolist() == [[-2.0, 1.0]]


@pytest.mark.parametrize("tables", [closed_loop(0, customers=10), *map(rich_study, range(3))])
def test_no_matrix_that_the_threads_of_a_search_share_moves_when_read(tables):
    incumbent, structure, _ = prepared(tables)
    assert not any(map(moves_when_read, (incumbent.milp.rows.matrix, *structure.links)))


def test_nor_does_one_of_an_aggregation():
    incumbent, structure, _ = prepared(closed_loop(0, customers=10), aggregate_from=0)
    aggregated = aggregate(split(incumbent.milp, structure), incumbent.parameters)
    assert not any(map(moves_when_read, (aggregated.milp.rows.matrix, *aggregated.structure.links)))
