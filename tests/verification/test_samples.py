"""Samples have the patterns on which decoders go wrong."""

import numpy as np
import pytest

import qudit_qec as qq
from qudit_qec.runtime import budgets
from qudit_qec.verification.cases import Case
from qudit_qec.verification.samples import Sampler
from tests import twins
from tests.verification.faults import Faulty, faults_of
from tests.verification.lines import check

LONG_CODES = ["bch:q=2,n=255,d=9", "mds:q=8,n=65,d=9", "mds:q=16,n=257,d=7"]


@pytest.mark.parametrize("name", LONG_CODES)
def test_the_default_verify_meets_every_fault_of_a_users_decoder(name):
    code = qq.load_code(name)
    faults = faults_of(code)
    decoder = Faulty(code, faults)
    report = qq.verify(code, decoder=decoder, rng=0)
    assert decoder.met == set(faults)
    assert report.verdict == "failed"


def test_a_decoder_that_gives_up_on_four_errors_in_a_row_is_caught_and_shown_one():
    code = qq.load_code("bch:q=2,n=255,d=9")
    decoder = Faulty(code, {"burst": faults_of(code)["a burst of errors"]})
    failure = qq.verify(code, decoder=decoder, erasures=0, trials=40, rng=0).examples[0]
    assert np.diff(failure.errors[0].support).tolist() == [1, 1, 1]


def test_a_claim_past_the_distance_is_refuted_by_half_a_logical_operator(monkeypatch):
    # Of the 1.6·10^6 errors on 3 sites, only some thousands lie along a line of the torus.
    monkeypatch.setattr(budgets, "EXPANSION_TERMS", 0)  # no unitaries
    code = qq.load_code("toric:q=2,d=6")

    class Boastful:
        radius = 3
        decode = staticmethod(qq.decoder_for(code).decode)

    for seed in range(3):
        report = qq.verify(code, decoder=Boastful(), trials=400, rng=seed)
        assert check(report, "Pauli errors").failures > 0


@pytest.mark.parametrize("q", twins.FIELDS)
def test_every_pattern_belongs_to_its_case(q, rng):
    for code in [twins.random_code(q, rng) for _ in range(4)] + [qq.load_code(f"shor:q={q}")]:
        sampler = Sampler(code, rng)
        for kind in ("any", "any", "any", "X", "Z"):
            errors = int(rng.integers(code.n + 1))
            erasures = int(rng.integers(code.n - errors + 1)) if kind == "any" else 0
            case, count = Case(errors, erasures, kind), int(rng.integers(1, 200))
            symbols, erased = map(np.vstack, zip(*sampler.patterns(case, count), strict=True))
            assert erased.sum(axis=1).tolist() == [erasures] * count
            assert ((symbols != 0) & ~erased).sum(axis=1).tolist() == [errors] * count
            assert symbols.max() < q * q
            assert not {"any": 0 * symbols, "X": symbols % q, "Z": symbols // q}[kind].any()
            for sites in sampler.placements(case, 9):
                assert len(set(sites)) == errors + erasures


def test_every_burst_meets_every_filling(rng):
    code = qq.load_code("mds:q=16,n=257,d=7")
    met = set()
    for symbols, _ in Sampler(code, rng).patterns(Case(3, 0), 5000):
        for row in symbols:
            sites = np.flatnonzero(row)
            if sites[-1] - sites[0] == 2:
                shifts, phases = np.divmod(row[sites], 16)
                met.add((sites[0], "X" if not phases.any() else "Z" if not shifts.any() else "any"))
    assert len(met) >= 0.99 * 255 * 3  # an equal value of any kind may be pure by chance


def test_the_sample_does_not_depend_on_what_was_asked_of_the_code_before():
    fresh, used = (qq.load_code("bch:q=2,n=63,d=7") for _ in range(2))
    used.distance_bounds()
    reports = [qq.verify(code, weight=4, trials=60, rng=0) for code in (fresh, used)]
    assert reports[0].to_dict()["examples"] == reports[1].to_dict()["examples"] != []
