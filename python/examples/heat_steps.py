"""Crank-Nicolson steps of the heat equation with one setup. Each starts from the last."""

import numpy as np

import cairn

box, step, steps = "64,64", 0.002, 25
stiffness = cairn.Problem(box=box).A
# The load of this source is the mass matrix times the initial temperature.
implicit = cairn.Problem(box=box, kappa=step / 2, rho=1, source="sin(pi*x)*sin(pi*y)")
mass = implicit.A - step / 2 * stiffness
u, _ = cairn.solve(mass, implicit.b)

solver = cairn.Solver(implicit, rtol=1e-7)
iterations = 0
for _ in range(steps):
    u, record = solver.solve(mass @ u - step / 2 * (stiffness @ u), x0=u)
    iterations += record["iterations"]

print(f"{iterations / steps} iterations a step")
print("centre", implicit.evaluate(u, [[0.5, 0.5]])[0])
print("exact", np.exp(-2 * np.pi**2 * step * steps))
