"""Each search beside a walk through all errors."""

import itertools

import numpy as np
import pytest

from qudit_qec.searches import keys, supports
from qudit_qec.searches.clusters import Clusters
from qudit_qec.searches.cosets import Cosets
from qudit_qec.searches.cycles import network_of, shortest_cycles
from qudit_qec.searches.middle import Middle
from qudit_qec.searches.system import System

#: p, the digits of a site, and the sites.
SHAPES = [(2, 1, 12), (2, 2, 7), (3, 1, 8), (3, 2, 4), (5, 1, 6), (2, 4, 3), (7, 1, 5)]


def everything(p, table):
    """Every error, with its weight and what it gives in each column of the table."""
    n, digits, columns = table.shape
    vectors = np.array(list(itertools.product(range(p), repeat=n * digits)))
    errors = vectors.reshape(-1, n, digits) @ p ** np.arange(digits)[::-1]
    return errors, (errors > 0).sum(axis=1), vectors @ table.reshape(n * digits, columns) % p


def random_table(rng, p, digits, n, columns):
    dense = rng.integers(p, size=(n, digits, columns))
    return dense * (rng.random((n, 1, columns)) < rng.choice([0.4, 1]))


@pytest.fixture(params=["whole keys", "keys of a few bits"])
def _keys(request, monkeypatch):
    """With short keys, unequal syndromes often share one."""
    if request.param != "whole keys":
        monkeypatch.setattr(keys, "_KEY_BITS", 4)


@pytest.mark.usefixtures("_keys")
@pytest.mark.parametrize(("p", "digits", "n"), SHAPES)
def test_each_search_finds_a_lightest_error_or_rightly_none(p, digits, n, rng):
    for _ in range(6):
        table = random_table(rng, p, digits, n, rng.integers(1, n * digits + 1))
        system = System(p, table)
        _, weights, syndromes = everything(p, table)
        asked = syndromes[rng.integers(len(syndromes), size=12)]
        least = np.array([weights[(syndromes == s).all(axis=1)].min() for s in asked])
        searches = [Middle(system), Middle(system, reused=False), Clusters(system), Cosets(system)]
        for search, most in itertools.product([*searches, supports.Supports(system)], (1, 2, 3, 5)):
            errors, found = search.explain(asked, min(most, n))
            assert np.array_equal(found, least <= most), search
            assert np.array_equal((errors > 0).sum(axis=1), least * found), search
            assert np.array_equal(system.syndromes(errors)[found], asked[found]), search


def lightest(p, checks, logicals):
    """The least weight of a logical operator, or None; and of any error with the syndrome 0."""
    _, weights, results = everything(p, np.concatenate([checks, logicals], axis=2))
    silent = ~results[:, : checks.shape[2]].any(axis=1) & (weights > 0)
    logical = silent & results[:, checks.shape[2] :].any(axis=1)
    return (weights[logical].min(), weights[silent].min()) if logical.any() else (None, None)


def assert_is_logical(system, logicals, error, weight):
    assert np.count_nonzero(error) == weight
    assert not system.syndromes(error[None]).any()
    assert System(system.p, logicals).syndromes(error[None]).any()


@pytest.mark.usefixtures("_keys")
@pytest.mark.parametrize(("p", "digits", "n"), SHAPES)
def test_each_search_rules_out_the_weights_below_the_distance(p, digits, n, rng):
    for _ in range(15):
        checks = random_table(rng, p, digits, n, n * digits - rng.integers(1, 4))
        logicals = random_table(rng, p, digits, n, 1)
        system = System(p, checks)
        distance, girth = lightest(p, checks, logicals)
        middle = Middle(system, logicals)
        for weight in range(1, (distance or 0) + 1):
            for finding in (
                middle.find_logical(weight),
                supports.find_logical(system, logicals, weight),
                Clusters(system).find_logical(logicals, weight, budget=1e9),
            ):
                assert (finding.finished, finding.logical is None) == (True, weight < distance)
                if weight <= girth:
                    assert finding.met_any == (weight == girth)
                if weight == distance:
                    assert_is_logical(system, logicals, finding.logical, distance)


def test_clusters_that_run_out_of_budget_rule_out_nothing(rng):
    checks, logicals = rng.integers(2, size=(20, 1, 18)), np.zeros((20, 1, 1), int)
    assert not Clusters(System(2, checks)).find_logical(logicals, 6, budget=100).finished


@pytest.mark.parametrize(("p", "digits", "n"), SHAPES)
def test_the_shortest_cycle_is_the_distance_wherever_the_checks_form_a_graph(p, digits, n, rng):
    graphs = 0
    for _ in range(60):
        nodes = rng.integers(2, n)
        checks = np.zeros((n, digits, digits * nodes), int)
        balanced, apart = rng.random(2) < 0.8
        for site, digit in np.ndindex(n, digits):
            ends = rng.permutation(nodes)[: rng.choice([1, 2, 2, 2])] + apart * digit * nodes
            entries = np.array([1, -1 if balanced else rng.integers(1, p)]) * rng.integers(1, p)
            checks[site, digit, ends] = entries[: len(ends)]
        checks = checks * rng.integers(1, p, size=digits * nodes) % p
        logicals = random_table(rng, p, digits, n, 2)
        system = System(p, checks)
        network = network_of(system)
        assert network is not None or not (balanced and apart)
        if network is not None and graphs < 12:
            distance, girth = lightest(p, checks, logicals)
            if distance is not None:
                graphs += 1
                found = shortest_cycles(system, network, logicals)
                assert found.girth == girth
                assert_is_logical(system, logicals, found.logical, distance)
    assert graphs == 12
