"""Times FinancePy, in its own environment: `python _peer.py POOL.npz RESULT.npz`. It is GPL, and is only called."""

import sys
import time

import numpy as np
from financepy.models.gauss_copula_onefactor import loss_dbn_recursion_gcd

STEPS = 200

pool = np.load(sys.argv[1])
pd, units, loading = pool["pd"], pool["units"].astype(float), np.sqrt(pool["rho"])
loss_dbn_recursion_gcd(5, pd[:5].copy(), units[:5].copy(), loading[:5].copy(), STEPS)
times = []
for _ in range(5 if len(pd) <= 1000 else 1):
    start = time.perf_counter()
    probabilities = loss_dbn_recursion_gcd(len(pd), pd, units, loading, STEPS)
    times.append(time.perf_counter() - start)
np.savez(sys.argv[2], seconds=min(times), probabilities=probabilities)
