"""A sweep on Dask. Give a scheduler's address, or none to start two local workers.

Stop it at any time: run again, it resumes from rates.csv.
"""

import sys

from distributed import Client

import qudit_qec as qq

if __name__ == "__main__":
    codes = [qq.load_code(name) for name in ("five-qudit:q=3", "golay:q=3", "bch:q=3,n=80,d=5")]
    local = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with Client(sys.argv[1]) if sys.argv[1:] else Client(host="127.0.0.1", **local) as client:
        result = qq.sweep(
            codes,
            "depolarizing",
            rates=[0.003, 0.01, 0.03, 0.1],
            shots=200_000,
            max_errors=1000,
            out="rates.csv",
            executor=client.get_executor(),
            workers=sum(client.nthreads().values()),
        )
    print(result)
    qq.plot_sweep(result).figure.savefig("rates.png")
