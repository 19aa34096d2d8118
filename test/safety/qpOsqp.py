"""Solves the JSON list of problems on standard input with OSQP."""

import json
import sys
from typing import Any

import numpy as np
import osqp
from scipy import sparse


def minimise(cost: Any, linear: Any, rows: Any, lower: Any, upper: Any) -> Any:
    solver = osqp.OSQP()
    solver.setup(
        sparse.diags(cost, format="csc"),
        linear,
        sparse.csc_matrix(rows),
        lower,
        upper,
        eps_abs=1e-9,
        eps_rel=1e-9,
        eps_prim_inf=1e-9,
        max_iter=200_000,
        verbose=False,
    )
    return solver.solve(raise_error=False)


def solve(problem: dict[str, Any]) -> dict[str, Any]:
    gains = np.array(problem["gains"], dtype=float)
    weights = np.array(problem["weights"], dtype=float)
    m, n = gains.shape
    rows = np.vstack([gains, np.eye(n)])
    # JSON writes an infinite limit as null.
    lower = np.array(problem["bounds"] + [-np.inf if x is None else x for x in problem["lower"]], dtype=float)
    upper = np.array([np.inf] * m + [np.inf if x is None else x for x in problem["upper"]], dtype=float)

    nearest = minimise(weights, -weights * problem["reference"], rows, lower, upper)
    if nearest.info.status == "solved":
        return {"status": "optimal", "u": nearest.x.tolist()}
    if nearest.info.status == "primal infeasible":
        with_slack = np.hstack([rows, np.eye(m + n, m)])
        least = minimise(np.r_[np.zeros(n), np.ones(m)], np.zeros(n + m), with_slack, lower, upper)
        if least.info.status == "solved":
            return {"status": "infeasible", "shortfalls": least.x[n:].tolist()}
    return {"status": "undecided"}


json.dump([solve(problem) for problem in json.load(sys.stdin)], sys.stdout)
