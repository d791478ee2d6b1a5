"""`concatenate`, which stands here so that it can take the names of codes."""

from __future__ import annotations

from qudit_qec.codes.families.concatenation import concatenated
from qudit_qec.codes.stabilizer import StabilizerCode
from qudit_qec.formats.load import CodeLike, as_code
from qudit_qec.runtime.progress import Progress


def concatenate(outer: CodeLike, inner: CodeLike) -> StabilizerCode:
    """Encode each site of the outer code in a block of the inner code.

    An [[N,K,D]] code around an [[n,1,d]] code gives [[N·n, K, ≥ D·d]]. A block stands for its site
    through the inner code's ``logical_x`` and ``logical_z``. If the inner code holds several sites,
    each block takes so many neighbouring ones, and D counts blocks. The two may have different q:
    [[4,2,2]] on qubits holds one site of four levels.

    Args:
        outer: The code whose sites are encoded, or its name.
        inner: The code that encodes them, or its name.

    Returns:
        The code on the blocks, one after another. The generators of each block come first, and
        then the outer ones. Signs are kept.

    Raises:
        InputError: If the inner code does not hold a whole number of outer sites, or that number
            does not divide the outer length.
        LimitError: If the result is past the limit on the length.

    Examples:
        Shor's code is the phase-flip code around the bit-flip code:

        >>> import qudit_qec as qq
        >>> phase_flip = qq.load_code(["XXI", "IXX"], q=2)
        >>> code = qq.concatenate(phase_flip, "repetition:q=2,n=3")
        >>> code.parameters, code.same_space(qq.load_code("shor"))
        ('[[9,1,3]]_2', True)
    """
    with Progress():
        return concatenated(as_code(outer), as_code(inner))
