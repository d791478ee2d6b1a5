"""Plug in a classical syndrome decoder of your own, and verify it on state vectors."""

import numpy as np

import qudit_qec as qq


class ColumnMatcher:
    """One error: the syndrome is a multiple of one column of the check matrix."""

    name = "column-matcher"
    radius = 1

    def __init__(self, check_matrix):
        self.H, self.field = check_matrix, type(check_matrix)

    def decode(self, syndrome, erasures):
        error = self.field.Zeros(self.H.shape[1])
        if not syndrome.any():
            return error
        row = np.flatnonzero(syndrome)[0]
        for site in np.flatnonzero(self.H[row]):
            value = syndrome[row] / self.H[row, site]
            if np.array_equal(value * self.H[:, site], syndrome):
                error[site] = value
                return error
        raise qq.DecodingFailure("no single error has this syndrome")


code = qq.load_code("hamming:q=3,r=2")
decoder = qq.decoder_for(code, classical=ColumnMatcher(code.classical.check_matrix))
report = qq.verify(code, decoder=decoder, rng=0)
print(report)
raise SystemExit(0 if report.passed else 1)
