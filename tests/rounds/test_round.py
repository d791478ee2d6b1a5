import pytest

import qudit_qec as qq
from qudit_qec.runtime import memory


def test_a_round_that_was_estimated_to_fit_is_not_refused_halfway(monkeypatch):
    import tracemalloc

    code = qq.load_code("cyclic:q=3,n=13,zeros=1+2")
    qq.correction_round(code, rng=0, keep_states=False)
    total = 1.02 * qq.round_memory(code)
    monkeypatch.setattr(memory, "_NOT_WORTH_ASKING", 0)
    monkeypatch.setattr(
        memory, "available_bytes", lambda: int(total - tracemalloc.get_traced_memory()[0])
    )
    tracemalloc.start()
    try:
        assert qq.correction_round(code, rng=0, keep_states=False).outcome == "corrected"
    finally:
        tracemalloc.stop()


def test_the_memory_estimate_is_the_peak_of_a_round():
    import tracemalloc

    code = qq.load_code("cyclic:q=3,n=13,zeros=1+2")
    qq.correction_round(code, rng=0, keep_states=False)
    tracemalloc.start()
    qq.correction_round(code, rng=0, keep_states=False)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak == pytest.approx(qq.round_memory(code), rel=0.02)
