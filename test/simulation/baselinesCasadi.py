"""The baselines on the unicycle, written out again in CasADi. Answers a JSON list of cases on standard input."""

import json
import sys
from typing import Any

import casadi as ca
import numpy as np
from scipy.linalg import solve_continuous_are
from scipy.stats import norm

STEPS, DT, PRICE, INPUT_COST, GAIN = 40, 1 / 30, 1e4, 0.05, 10
GOAL, CENTER, RADIUS, DELTA = np.array([8.0, 0.0]), np.array([5.0, 0.0]), 1.0, 0.01
PROCESS_NOISE = np.diag([0.1, 0.1, 0.005, 0.005]) ** 2
SENSOR_DENSITY = np.diag([0.2, 0.2, 0.1, 0.1]) ** 2 / 10
STATE_COST, ACCELERATION_COST = np.diag([10.0, 5, 5, 5]), np.diag([5.0, 10])


def rates(x: Any, u: Any) -> Any:
    return ca.vertcat(x[2] * ca.cos(x[3]), x[2] * ca.sin(x[3]), u)


def lqr_state(x: Any) -> Any:
    return ca.vertcat(x[:2] - GOAL, x[2] * ca.cos(x[3]), x[2] * ca.sin(x[3]))


def stage() -> Any:
    x, u, sigma = ca.SX.sym("x", 4), ca.SX.sym("u", 2), ca.SX.sym("sigma", 4, 4)
    middle = x + DT / 2 * rates(x, u)
    after = x + DT * rates(middle, u)
    slopes = ca.jacobian(after, x)
    sigma_after = slopes @ sigma @ slopes.T + DT * PROCESS_NOISE
    c, s = ca.cos(middle[3]), ca.sin(middle[3])
    acceleration = ca.vertcat(u[0] * c - middle[2] * u[1] * s, u[0] * s + middle[2] * u[1] * c)
    cost = ca.bilin(STATE_COST, lqr_state(middle)) + ca.bilin(ACCELERATION_COST, acceleration)
    offset = after[:2] - CENTER
    alpha = offset / ca.norm_2(offset)
    margin = ca.dot(alpha, offset) - RADIUS - norm.ppf(1 - DELTA) * ca.sqrt(ca.bilin(sigma_after[:2, :2], alpha))
    return ca.Function("stage", [x, sigma, u], [after, sigma_after, DT * (cost + INPUT_COST * ca.sumsqr(u)), margin])


def plan(case: dict[str, Any]) -> dict[str, Any]:
    """IPOPT's plan, from zero inputs, with a slack variable for each chance constraint."""
    inputs, slack = ca.SX.sym("u", 2, STEPS), ca.SX.sym("slack", STEPS)
    x, sigma, step = ca.SX(case["mean"]), ca.SX(np.diag(case["variances"])), stage()
    total, margins = PRICE * ca.sum1(slack), []
    for k in range(STEPS):
        x, sigma, cost, margin = step(x, sigma, inputs[:, k])
        total += cost
        margins.append(margin)
    to_go = solve_continuous_are(np.eye(4, k=2), np.eye(4, 2, k=-2), STATE_COST, ACCELERATION_COST)
    total += ca.bilin(to_go, lqr_state(x))
    program = {"x": ca.veccat(inputs, slack), "f": total, "g": ca.vertcat(*margins) + slack}
    solver = ca.nlpsol("mpc", "ipopt", program, {"print_time": False, "ipopt": {"print_level": 0, "sb": "yes"}})
    limit = case.get("limit", np.inf)
    found = solver(lbx=[-limit] * 2 * STEPS + [0] * STEPS, ubx=[limit] * 2 * STEPS + [np.inf] * STEPS, lbg=0)
    values = found["x"].full().ravel()
    return {
        "solved": solver.stats()["success"],
        "inputs": values[: 2 * STEPS].tolist(),
        "shortfall": values[2 * STEPS :].max(),
        "binding": bool(np.abs(found["lam_g"].full()).max() > 1e-3),
    }


def row(case: dict[str, Any]) -> list[float]:
    """The stochastic CBF's condition, as [gain on a, gain on omega, bound]."""
    x, u, gamma = ca.SX.sym("x", 4), ca.SX.sym("u", 2), case["gamma"]
    kalman = np.reshape(case["covariance"], (4, 4)) @ np.linalg.inv(SENSOR_DENSITY)
    h = ca.norm_2(x[:2] - CENTER) - RADIUS - gamma
    for _ in range(2):
        hessian, gradient = ca.hessian(h, x)
        diffusion = ca.trace(hessian @ (kalman @ SENSOR_DENSITY @ kalman.T)) / 2
        h = gradient.T @ rates(x, u) - gamma * ca.norm_2(gradient.T @ kalman) + diffusion + GAIN * h
    condition = ca.Function("row", [x, u], [ca.horzcat(ca.jacobian(h, u), -h)])
    return [float(value) for value in condition(case["mean"], [0, 0]).full().ravel()]


json.dump([{"plan": plan, "row": row}[sys.argv[1]](case) for case in json.load(sys.stdin)], sys.stdout)
