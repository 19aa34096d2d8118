"""Times CasADi with IPOPT on the searches of bench/lookAhead/problem.js: a line of JSON in, and a line out."""

import json
import math
import operator
import sys
import time
from typing import Any

import casadi as ca
import numpy as np

Json = dict[str, Any]

OPERATIONS = {
    **{name: getattr(operator, name) for name in ("add", "sub", "mul", "pow", "neg")},
    "div": operator.truediv,
    "abs": ca.fabs,
    "max": ca.fmax,
}
# A loose tolerance, and a start from the last solution and its multipliers, as for control in real time.
IPOPT: Json = {
    "print_level": 0,
    "sb": "yes",
    "tol": 1e-3,
    "max_iter": 100,
    "mu_init": 1e-4,
    "warm_start_init_point": "yes",
    "warm_start_bound_push": 1e-6,
    "warm_start_slack_bound_push": 1e-6,
    "warm_start_mult_bound_push": 1e-6,
}
# As in the filter's Calm.ts.
STAY_TOLERANCE = 0.05
FIRST_UNREST_WEIGHT, LAST_UNREST_WEIGHT = 0.02, 6.0


def evaluate(formulas: Json, **arrays: Any) -> list[Any]:
    values: dict[int, Any] = {}
    for node in formulas["nodes"]:
        if node["kind"] == "constant":
            value = ca.SX(node["value"])
        elif node["kind"] == "variable":
            value = arrays[node["array"]][node["index"]]
        else:
            operation = OPERATIONS.get(node["op"]) or getattr(ca, node["op"])
            value = operation(*(values[node[operand]] for operand in "ab" if operand in node))
        values[node["id"]] = value
    return [values[root] for root in formulas["roots"]]


def stage_of(problem: Json, size: int) -> Any:
    """One step of Kutta's third-order rule."""
    ramps = problem["rampStates"]
    state, chosen, span = ca.SX.sym("x", size), ca.SX.sym("u", len(ramps)), ca.SX.sym("h")
    real = [chosen[j] if ramp < 0 else state[ramp] for j, ramp in enumerate(ramps)]
    ramped = [chosen[j] for j, ramp in enumerate(ramps) if ramp >= 0]
    dynamics = evaluate(problem["dynamics"], state=state, input=real)
    rates = ca.Function("rates", [state, chosen], [ca.vertcat(*dynamics, *ramped)])
    k1 = rates(state, chosen)
    k2 = rates(state + span / 2 * k1, chosen)
    k3 = rates(state + span * (2 * k2 - k1), chosen)
    return ca.Function("stage", [state, chosen, span], [state + span / 6 * (k1 + 4 * k2 + k3)])


def solver_of(problem: Json) -> Any:
    """Multiple shooting. Each stage has rows for its gap, its constraints and, in the stay, its rates."""
    example, approach = problem["searches"][0], problem["approach"]
    stages, size, inputs = len(example["durations"]), len(example["states"][0]), len(example["reference"])
    states, chosen = ca.SX.sym("x", size, stages + 1), ca.SX.sym("u", inputs, stages)
    parameters = [ca.SX.sym("p", count) for count in (1, stages, inputs, size, size)]
    now, spans, reference, steady, per_scale = parameters
    stage = stage_of(problem, size)
    cost = ca.dot(ca.DM(example["weights"]), ((chosen[:, 0] - reference) / ca.DM(problem["inputScales"])) ** 2)
    rows = []
    for k in range(stages):
        end, now = states[:, k + 1], now + spans[k]
        rows.append(stage(states[:, k], chosen[:, k], spans[k]) - end)
        for constraint in problem["constraints"]:
            rows += evaluate(constraint["clearance"], state=end, time=[now], geometry=constraint["geometry"])
        unrest = ((end - states[:, k]) / spans[k] - steady) * per_scale
        if k >= approach:
            rows.append(unrest)
        elif k > 0:
            weight = FIRST_UNREST_WEIGHT * (LAST_UNREST_WEIGHT / FIRST_UNREST_WEIGHT) ** (k / (approach - 1))
            cost += weight / approach * ca.sumsqr(unrest)
    nlp = {"x": ca.veccat(states, chosen), "p": ca.vertcat(*parameters), "f": cost, "g": ca.vertcat(*rows)}
    return ca.nlpsol("plan", "ipopt", nlp, {"ipopt": IPOPT, "print_time": False})


def limits(values: list[float | None], missing: float) -> list[float]:
    return [missing if value is None else value for value in values]


def arguments_of(problem: Json, search: Json) -> Json:
    stages, size = len(search["durations"]), len(search["states"][0])
    steady, per_scale, sides = np.zeros(size), np.zeros(size), np.zeros(size)
    for one in search["targetRates"]:
        i = one["state"]
        steady[i], per_scale[i], sides[i] = one["rate"], 1 / problem["scales"][i], one["side"]
    arguments = {"p": [search["time"], *search["durations"], *search["reference"], *steady, *per_scale]}
    for bound, way, of_input, of_ramp in (("lb", -1, "lower", "rampLower"), ("ub", 1, "upper", "rampUpper")):
        far = way * math.inf
        of_ramps = dict(zip(problem["rampStates"], limits(problem[of_ramp], far), strict=True))
        of_state = [of_ramps.get(i, far) for i in range(size)]
        arguments[f"{bound}x"] = search["states"][0] + (of_state * stages) + limits(problem[of_input], far) * stages
        rows: list[float] = []
        for k in range(stages):
            rows += [0.0] * size + limits([floors[k + 1] if way < 0 else None for floors in search["lowerBounds"]], far)
            if k >= problem["approach"]:
                rows += [far if side == way else way * STAY_TOLERANCE for side in sides]
        arguments[f"{bound}g"] = rows
    return {name: ca.DM(values) for name, values in arguments.items()}


def race(problem: Json) -> list[Json]:
    solver, searches = solver_of(problem), problem["searches"]
    results = []
    for before, search in zip(searches[::2], searches[1::2], strict=True):
        ours = np.concatenate([np.ravel(before["states"]), np.ravel(before["inputs"])])
        last = solver(x0=ours, **arguments_of(problem, before))
        arguments = arguments_of(problem, search)
        start = time.perf_counter()
        solver(x0=last["x"], lam_x0=last["lam_x"], lam_g0=last["lam_g"], **arguments)
        milliseconds = 1000 * (time.perf_counter() - start)
        stats = solver.stats()
        results.append({"milliseconds": milliseconds, "iterations": stats["iter_count"], "isSolved": stats["success"]})
    return results


for line in sys.stdin:
    print(json.dumps(race(json.loads(line)["problem"])), flush=True)
