"""Which decoder to name, when one gives up too often."""

from __future__ import annotations

import math

from qudit_qec.classical.decoders import METHODS
from qudit_qec.decoding.fallback import THEN_BP_OSD
from qudit_qec.decoding.likelihood import LikelihoodDecoder
from qudit_qec.decoding.table import TableDecoder
from qudit_qec.runtime import budgets

#: From this share of the logical errors on, declared failures are pointed out.
MUCH = 0.25


def better_decoders(name: str, n: int, k: float, q: int, final_round: bool = False) -> str:
    """In words, the decoders for an [[n,k]]_q code that always answer.

    Maximum likelihood is named only where it fits whatever the code's structure is.
    """
    method = name.partition(" ")[0]  # a sweep may have added to the name
    is_ours = method in (*METHODS, TableDecoder.name)
    words = f"the decoder {method if is_ours else TableDecoder.name}{THEN_BP_OSD} "
    # If a perfect round follows, to give up on a misread syndrome can be the better choice.
    is_sure = is_ours and not final_round
    words += "answers those too, and so does better" if is_sure else "always answers"
    if (n + k) * math.log2(q) <= math.log2(budgets.TRELLIS_WIDTH):
        words += f"; under Pauli noise {LikelihoodDecoder.name} does best"
    return words
