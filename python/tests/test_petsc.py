import importlib.util
import subprocess
import sys
import unittest

import numpy as np
import scipy.sparse as sparse
import scipy.sparse.linalg as linalg

import cairn
from test_cairn import laplacian
from test_examples import ENVIRONMENT

LEAVES_ITS_KSP = """
from petsc4py import PETSc
A = PETSc.Mat().createAIJ((1, 1), csr=([0, 1], [0], [2.0]))
PETSc.Options().insertString("-pc_type python -pc_python_type cairn.petsc.Preconditioner")
for _ in range(2):
    ksp = PETSc.KSP().create()
    ksp.setOperators(A)
    ksp.setFromOptions()
    x, b = A.createVecs()
    b.set(1)
    ksp.solve(b, x)
print(round(x.sum(), 9))
"""


@unittest.skipUnless(importlib.util.find_spec("petsc4py"), "needs petsc4py")
class Petsc(unittest.TestCase):
    A = sparse.kron(laplacian(24), [[2.0, 1], [1, 2]], format="csr")
    exact = linalg.spsolve(A, np.ones(A.shape[0]))

    def setUp(self):
        from petsc4py import PETSc

        self.PETSc = PETSc
        self.matrix = PETSc.Mat().createAIJ(self.A.shape, bsize=2,
                                            csr=(self.A.indptr, self.A.indices, self.A.data))

    def test_any_storage_is_read_whole(self):
        self.matrix.setOption(self.PETSc.Mat.Option.SYMMETRIC, True)
        for kind in ("aij", "baij", "sbaij"):
            matrix = self.matrix.convert(kind, self.PETSc.Mat())
            b = matrix.createVecLeft()
            b.set(1)
            np.testing.assert_allclose(cairn.solve(matrix, b)[0], self.exact, atol=1e-5)
            self.assertIn(kind, matrix.getType())

    def test_a_program_ends_cleanly_without_destroying_its_solvers(self):
        run = subprocess.run([sys.executable, "-c", LEAVES_ITS_KSP], env=ENVIRONMENT,
                             capture_output=True, text=True, check=False)
        self.assertEqual((run.returncode, run.stdout), (0, "0.5\n"), run.stderr)

    def test_the_preconditioner_follows_the_matrix(self):
        vectors = [self.matrix.createVecRight() for _ in range(3)]
        modes = np.column_stack([np.tile(np.eye(2), (576, 1)), np.arange(1152) // 48])
        for vector, mode in zip(vectors, np.linalg.qr(modes)[0].T):
            vector.array[:] = mode
        self.matrix.setNearNullSpace(self.PETSc.NullSpace().create(vectors=vectors))
        self.PETSc.Options().insertString(
            "-my_ksp_type cg -my_ksp_rtol 1e-10 -my_pc_type python -my_pc_cairn_pc amg:sweeps=2 "
            "-my_pc_python_type cairn.petsc.Preconditioner -my_pc_cairn_reuse")
        ksp = self.PETSc.KSP().create()
        ksp.setOptionsPrefix("my_")
        ksp.setOperators(self.matrix)
        ksp.setFromOptions()
        x, b = self.matrix.createVecs()
        b.set(1)
        for factor in (1, 3):
            self.matrix.scale(factor)
            ksp.solve(b, x)
            np.testing.assert_allclose(factor * x.array, self.exact, atol=1e-7)
            self.assertLess(ksp.getIterationNumber(), 15)
            solver = ksp.getPC().getPythonContext().solver
            fine = solver.levels[0]
            self.assertEqual(abs(fine.A - factor * self.A).max(), 0)
            self.assertEqual(fine.P.shape[1], 3 * (fine.aggregates.max() + 1))
            np.testing.assert_array_equal(fine.aggregates[::2], fine.aggregates[1::2])
            self.assertIn("block-gs x 2", str(solver))
