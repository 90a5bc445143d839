"""Cairn as the preconditioner of a dolfinx program: a beam that bends under its weight.

It runs under mpirun too.
"""

import numpy as np
import ufl
from dolfinx import fem, la, mesh
from dolfinx.fem import petsc
from mpi4py import MPI
from petsc4py import PETSc

beam = mesh.create_box(MPI.COMM_WORLD, [np.zeros(3), np.array([4.0, 1, 1])], [24, 6, 6])
V = fem.VectorFunctionSpace(beam, ("Lagrange", 1))
u, v = ufl.TrialFunction(V), ufl.TestFunction(V)
stress = 2 * ufl.sym(ufl.grad(u)) + ufl.div(u) * ufl.Identity(3)
clamped = fem.locate_dofs_geometrical(V, lambda x: np.isclose(x[0], 0))
wall = fem.dirichletbc(np.zeros(3), clamped, V)
A = petsc.assemble_matrix(fem.form(ufl.inner(stress, ufl.grad(v)) * ufl.dx), bcs=[wall])
A.assemble()
b = petsc.assemble_vector(fem.form(-1e-3 * v[2] * ufl.dx))
b.ghostUpdate(PETSc.InsertMode.ADD, PETSc.ScatterMode.REVERSE)
petsc.set_bc(b, [wall])

# The rigid motions, as for any algebraic multigrid in PETSc.
points = V.tabulate_dof_coordinates()[:V.dofmap.index_map.size_local]
motions = [A.createVecRight() for _ in range(6)]
for axis, shift, turn in zip(np.eye(3), motions[:3], motions[3:]):
    shift.array[:] = np.tile(axis, len(points))
    turn.array[:] = np.cross(axis, points).ravel()
la.orthonormalize(motions)
A.setNearNullSpace(PETSc.NullSpace().create(vectors=motions))

options = PETSc.Options()
options.insertString("-ksp_type cg -ksp_rtol 1e-8 "
                     "-pc_type python -pc_python_type cairn.petsc.Preconditioner")
ksp = PETSc.KSP().create(beam.comm)
ksp.setOperators(A)
ksp.setFromOptions()
x = A.createVecRight()
ksp.solve(b, x)
PETSc.Sys.Print(f"{ksp.getIterationNumber()} iterations, deflection {-x.min()[1]:.6f}")
