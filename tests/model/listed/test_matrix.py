import tracemalloc

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linear_sum_assignment

import congtax as ct

INF = np.inf


def chosen(solution):
    return [row["action"] for row in solution.assignments]


@pytest.mark.parametrize("shape", [(1, 1), (7, 7), (5, 12), (30, 30)])
@pytest.mark.parametrize("order", "CF")
def test_against_scipy(shape, order):
    rng = np.random.default_rng(shape)
    matrix = rng.integers(-50, 50, shape).astype(float, order=order)
    matrix[(rng.random(shape) < 0.4) & ~np.eye(*shape, dtype=bool)] = INF
    best, rows = matrix[linear_sum_assignment(matrix)].sum(), np.arange(shape[0])
    solution = ct.solve(ct.Game.from_matrix(matrix, max_loads=1))
    assert (solution.status, solution.cost, solution.lower_bound) == ("optimal", best, best)
    assert matrix[rows, chosen(solution)].sum() == best and solution.loads.max() == 1
    cells = np.nonzero(matrix < INF)
    stored = sparse.coo_array((matrix[cells], cells), shape)
    for each in stored, stored.tocsr(), sparse.csc_matrix(stored):
        assert ct.solve(ct.Game.from_matrix(each, max_loads=1)).cost == best


def test_it_is_the_game_that_one_would_write_out():
    costs = {"p": ct.Polynomial([0, 1]), "q": ct.Table([2, INF])}
    game = ct.Game.from_matrix([[1, INF], [0, -2]], costs=costs, max_loads=[3, INF], counts=[2, 1])
    both = [["p"], ["q"]]
    agents = {"0": ct.Agent(both, 2, [1, INF]), "1": ct.Agent(both, 1, [0, -2])}
    assert game == ct.Game(costs, agents, max_loads={"p": 3})
    assert ct.Game.from_matrix(np.eye(2, dtype="u1")).resources["1"] == ct.Polynomial([0])
    assert ct.solve(ct.Game.from_matrix(np.zeros((0, 3)), max_loads=1)).cost == 0


def test_stored_zeros_are_choices_and_repeats_add_up():
    matrix = sparse.coo_array(([0.0, 2, 3, 1, -1], ([0, 0, 0, 1, 1], [2, 0, 0, 1, 1])))
    agents = ct.Game.from_matrix(matrix).agents
    assert dict(agents) == {"0": ct.Agent([["0"], ["2"]], 1, [5, 0]), "1": ct.Agent([["1"]])}


def test_a_dense_matrix_is_not_copied_on_the_way_to_the_core():
    matrix = np.ones((500, 500))
    tracemalloc.start()
    ct.Game.from_matrix(matrix, max_loads=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1.2 * matrix.nbytes  # two arrays of 32-bit indices


@pytest.mark.parametrize(
    ("matrix", "options", "message"),
    [
        ([[1, 2], [3, np.nan]], {}, r"fixed_costs\[1, 1\] is nan.*inf to forbid"),
        ([[-INF, 2]], {}, r"fixed_costs\[0, 0\] is -inf"),
        (sparse.csr_array([[1, 0, 0], [0, 0, 1e300]]), {}, r"fixed_costs\[1, 2\] is 1e\+300"),
        ([[1, 2], [INF, INF]], {}, "row 1 is all inf"),
        (sparse.csr_array([[1, 0], [0, 0]]), {}, "row 1 stores no entry"),
        (sparse.bsr_array(np.eye(2)), {}, "bsr format"),
        ([1, 2], {}, "must have 2 dimension"),
        ([[1, 2], [3]], {}, "rectangular"),
        ([[]], {}, "a column for each resource"),
        (np.ma.masked_equal([[1, 2]], 2), {}, "real numbers"),
        ([[1, 2]], {"costs": [[0, 1]]}, "1 cost for 2 columns"),
        ([[1, 2]], {"max_loads": [1]}, r"shape \(1,\) for 2 resources"),
        ([[1, 2]], {"max_loads": -1}, "max_loads is -1"),
        ([[1, 2]], {"counts": [1, 2]}, "counts has 2 entries"),
    ],
)
def test_refusals(matrix, options, message):
    with pytest.raises(ct.InputError, match=message):
        ct.Game.from_matrix(matrix, **options)
