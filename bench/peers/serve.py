"""Times the peers on request: one JSON object a line comes in, and one goes out."""

import json
import sys
import time
from collections.abc import Callable
from statistics import median
from typing import Any

import numpy as np

Flight = dict[str, Any]
# For each step: the call to time, and how to read the input from its result.
Steps = tuple[list[Callable[[], Any]], Callable[[Any], Any]]


def cbfpy_steps(flight: Flight, backend: str) -> Steps:
    """A state barrier on the belief's mean: jitted, with its arguments already on the device."""
    import jax
    import jax.numpy as jnp
    from cbfpy import CBF, CBFConfig

    low, high, gain = np.array(flight["room"]["min"]), np.array(flight["room"]["max"]), flight["gain"]
    spheres = np.array(flight["spheres"]).reshape(-1, 4)

    class Drone(CBFConfig):  # type: ignore[misc]
        def f(self, z: Any) -> Any:
            return jnp.concatenate([z[3:], jnp.zeros(3)])

        def g(self, z: Any) -> Any:
            return jnp.vstack([jnp.zeros((3, 3)), jnp.eye(3)])

        def h_2(self, z: Any) -> Any:
            distances = jnp.linalg.norm(z[:3] - spheres[:, :3], axis=1) - spheres[:, 3]
            return jnp.concatenate([z[:3] - low, high - z[:3], distances]) - flight["radius"]

        def alpha(self, h: Any) -> Any:
            return gain * h

        def alpha_2(self, h: Any) -> Any:
            return gain * h

    tolerance = {"qpax": 1e-3, "elastiqp": 1e-5}[backend]  # its default, and what it asks for with elastiqp
    limits = {"u_min": flight["lower"], "u_max": flight["upper"]}
    cbf = CBF.from_config(Drone(n=6, m=3, backend=backend, solver_tol=tolerance, **limits))
    safety_filter = jax.jit(lambda z, u: cbf.safety_filter(z, u))

    def call(step: Flight) -> Callable[[], Any]:
        z, u = jnp.array(step["state"]), jnp.array(step["reference"])
        return lambda: safety_filter(z, u).block_until_ready()

    return [call(step) for step in flight["steps"]], np.asarray


def daqp_steps(flight: Flight) -> Steps:
    """Our rows, with the input limits as simple bounds."""
    import daqp

    def call(step: Flight) -> Callable[[], Any]:
        rows = np.array(step["gains"], dtype=float).reshape(-1, 3)
        hessian, linear = np.eye(3), -np.array(step["reference"], dtype=float)
        upper = np.concatenate([flight["upper"], np.full(len(rows), 1e30)])
        lower = np.concatenate([flight["lower"], step["bounds"]])
        sense = np.zeros(len(upper), dtype=np.intc)
        return lambda: daqp.solve(hessian, linear, rows, upper, lower, sense)

    return [call(step) for step in flight["steps"]], lambda result: result[0]


def osqp_steps(flight: Flight) -> Steps:
    """Our rows, set up once, then updated and warm-started."""
    import osqp
    from scipy import sparse

    count = len(flight["steps"][0]["bounds"])
    pattern = sparse.csc_matrix(np.vstack([np.ones((count, 3)), np.eye(3)]))
    upper = np.concatenate([np.full(count, np.inf), flight["upper"]])
    solver = osqp.OSQP()
    solver.setup(sparse.csc_matrix(np.eye(3)), np.zeros(3), pattern, -upper, upper, verbose=False)

    def call(step: Flight) -> Callable[[], Any]:
        entries = np.vstack([np.reshape(step["gains"], (-1, 3)), np.ones(3)]).flatten(order="F")
        linear = -np.array(step["reference"], dtype=float)
        lower = np.concatenate([step["bounds"], flight["lower"]])

        def solve() -> Any:
            solver.update(q=linear, l=lower, Ax=entries)
            return solver.solve(raise_error=False)

        return solve

    return [call(step) for step in flight["steps"]], lambda result: result.x


PEERS: dict[str, Callable[[Flight], Steps]] = {
    "cbfpy, qpax": lambda flight: cbfpy_steps(flight, "qpax"),
    "cbfpy, elastiqp": lambda flight: cbfpy_steps(flight, "elastiqp"),
    "OSQP": osqp_steps,
    "DAQP": daqp_steps,
}


def median_microseconds(calls: list[Callable[[], Any]]) -> float:
    durations = []
    for call in calls:
        start = time.perf_counter_ns()
        call()
        durations.append(time.perf_counter_ns() - start)
    return median(durations) / 1000


def main() -> None:
    """A request with a flight prepares a peer and returns its answers; one without times it."""
    replies, sys.stdout = sys.stdout, sys.stderr
    prepared: dict[str, list[Callable[[], Any]]] = {}
    for line in sys.stdin:
        request = json.loads(line)
        peer = request["peer"]
        if "flight" in request:
            prepared[peer], read = PEERS[peer](request["flight"])
            reply: Any = [np.nan_to_num(read(call())).tolist() for call in prepared[peer]]
        else:
            reply = median_microseconds(prepared[peer])
        print(json.dumps(reply), file=replies, flush=True)


if __name__ == "__main__":
    main()
