import numpy as np
import pytest

import qudit_qec as qq
from tests import twins


def basis(code):
    """The logical basis as columns."""
    space = qq.CodeSpace(code)
    return np.array([space.encode(row).vector for row in np.eye(space.dimension)]).T


@pytest.mark.parametrize(
    ("outer", "inner"),
    [
        ((2, 3, 2), (2, 3, 2)),
        ((3, 2, 1), (3, 3, 2)),
        ((4, 2, 3), (2, 4, 2)),
        ((2, 4, 2), (4, 2, 2)),
    ],
)
def test_the_code_space_is_the_outer_one_with_each_site_encoded(outer, inner, rng):
    for _ in range(5):
        first, second = (twins.random_code(q, rng, n=n, rank=r) for q, n, r in (outer, inner))
        code = qq.concatenate(first, second)
        encoder = np.eye(1)
        for _ in range(code.n // second.n):
            encoder = np.kron(encoder, basis(second))
        words = encoder @ basis(first)
        projector = twins.projector(code, [0] * len(code.generators))
        assert np.allclose(projector, words @ words.conj().T)
        inside, orthogonal = twins.enumerators(code) if code.q**code.n < 600 else (None, None)
        if inside:
            assert code.distance() == np.flatnonzero(np.subtract(orthogonal, inside))[0]


def test_the_distances_multiply_where_no_search_could_show_it():
    five = qq.load_code("five-qudit:q=2")
    code = qq.concatenate(five, qq.concatenate(five, five))
    bounds = code.distance_bounds()
    assert (code.n, code.k, bounds.lower, bounds.method) == (125, 1, 27, "concatenation")


@pytest.mark.parametrize(
    ("outer", "inner", "cause"),
    [
        ("steane", "five-qudit:q=3", "dimension 3\\^1"),
        ("five-qudit:q=4", "steane", "dimension 2\\^1"),
        ("steane", "iceberg", "does not divide its length 7"),
        ("surface:d=9", "surface:d=9", "past the limit"),
    ],
)
def test_codes_that_do_not_fit_are_refused(outer, inner, cause):
    with pytest.raises(qq.InputError, match=cause):
        qq.concatenate(outer, inner)
