import math
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from compgeno.errors import CompgenoError
from compgeno.pooling.light_chinese import Design, membership_of
from compgeno.pooling.windows import fewest_pools, largest_product


def valid(specimens, windows):
    return all(math.lcm(a, b) >= specimens for a, b in combinations(windows, 2))


def test_the_papers_nine_specimen_matrix():
    rows = "100100100 010010010 001001001 100010001 010001000 001000100 000100010"
    matrix = membership_of(Design(specimens=9, windows=(3, 4))).incidence.toarray()
    assert matrix.tolist() == [list(map(int, row)) for row in rows.split()]


@pytest.mark.parametrize(
    ("specimens", "pools"),
    [(1000, [133, 170, 211]), (5000, [293, 370, 449]), (40_000, [809, 1016, 1225])],
)
def test_known_fewest_pools(specimens, pools):
    assert [sum(fewest_pools(specimens, weight)) for weight in (4, 5, 6)] == pools


def test_known_largest_product():
    assert largest_product(62_500, 5, 384) == (379, 380, 381, 382, 383)


@given(
    st.integers(2, 300),
    st.integers(2, 4),
    st.integers(2, 20),
    st.sampled_from([None, 12, 18, 21]),
    st.sampled_from([1, 1, 8]),
)
def test_fewest_pools_equals_brute_force(specimens, weight, least, most, step):
    pool = [q for q in range(step, 34 * step, step) if least <= q <= (most or q)]
    best = min((sum(ws) for ws in combinations(pool, weight) if valid(specimens, ws)), default=0)
    found = fewest_pools(specimens, weight, least=least, most=most, step=step)
    assert valid(specimens, found)
    assert set(found) <= set(pool)
    assert sum(found) == best


@given(st.integers(2, 500), st.integers(2, 4), st.integers(2, 30))
def test_largest_product_equals_brute_force(specimens, weight, barcodes):
    sets = [ws for ws in combinations(range(2, barcodes + 1), weight) if valid(specimens, ws)]
    if sets:
        assert math.prod(largest_product(specimens, weight, barcodes)) == max(map(math.prod, sets))
    else:
        with pytest.raises(CompgenoError, match="Allow"):
            largest_product(specimens, weight, barcodes)


@given(st.integers(2, 1200), st.integers(2, 8))
def test_two_specimens_never_share_two_pools(specimens, weight):
    design = Design(specimens=specimens, windows=fewest_pools(specimens, weight))
    matrix = membership_of(design).incidence.toarray()
    shared = matrix.T @ matrix
    assert (np.diag(shared) == weight).all()
    assert np.triu(shared, 1).max() <= 1
    assert (design.pools, design.largest_pool) == (len(matrix), matrix.sum(axis=1).max())
    assert design.pools >= design.lower_bound


def test_windows_that_break_the_condition_are_named():
    with pytest.raises(CompgenoError, match=r"Windows 34 and 36 .* 612.*--windows 31,33,34"):
        Design(specimens=1000, windows=(34, 35, 36))
