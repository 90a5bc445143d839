import gc
import unittest

import numpy as np
import scipy.sparse as sparse
import scipy.sparse.linalg as linalg

import cairn


def laplacian(n):
    line = sparse.diags([-1, 2, -1], [-1, 0, 1], shape=(n, n))
    return sparse.kronsum(line, line)


def squares(n):
    points = [(i / n, j / n) for j in range(n + 1) for i in range(n + 1)]
    first = np.array([j * (n + 1) + i for j in range(n) for i in range(n)])
    return np.array(points), first[:, None] + [0, 1, n + 2, n + 1]


class Matrices(unittest.TestCase):
    matrix = laplacian(40)
    rhs = np.random.default_rng(1).normal(size=1600)
    exact = linalg.spsolve(matrix.tocsc(), rhs)

    def test_columns_are_solved_as_they_would_be_alone(self):
        order = np.random.default_rng(2).permutation(1600)
        matrix = self.matrix.tocsr()[order][:, order]
        loads = np.random.default_rng(3).normal(size=(1600, 11))
        x, records = cairn.solve_many(matrix, loads, pc="amg", rtol=1e-12)
        np.testing.assert_allclose(x, linalg.spsolve(matrix.tocsc(), loads), atol=1e-8)
        alone = [cairn.solve(matrix, load, pc="amg", rtol=1e-12)[1] for load in loads.T]
        self.assertEqual([r["iterations"] for r in records], [r["iterations"] for r in alone])
        with self.assertRaises(cairn.NotSolved):
            cairn.solve_many(matrix, loads, pc="amg", max_iterations=2)
        with self.assertRaisesRegex(cairn.CairnError, "shape"):
            cairn.solve_many(matrix, loads.T)

    def test_any_storage_agrees_with_scipy(self):
        strided = np.repeat(self.rhs, 2)[::2]
        for matrix in (self.matrix.tocoo(), self.matrix.tocsc().astype(np.int64)):
            x, record = cairn.solve(matrix, strided, pc="amg", rtol=1e-12, max_iterations=40)
            np.testing.assert_allclose(x, self.exact, atol=1e-9)
            self.assertEqual(record["pc"], "amg")

    def test_a_comparison_is_ranked(self):
        records = cairn.compare(self.matrix, self.rhs, pc=["gmg", "boomeramg", "cholmod"])
        self.assertEqual([r["status"] for r in records], ["converged", "converged", "skipped"])
        self.assertLessEqual(records[0]["total_s"], records[1]["total_s"])
        self.assertAlmostEqual(records[1]["energy"] / (self.rhs @ self.exact), 1)

    def test_the_preconditioner_outlives_its_matrix(self):
        inverse = cairn.preconditioner(self.matrix.copy(), pc="amg")
        gc.collect()
        x, unfinished = linalg.cg(self.matrix, self.rhs, M=inverse, atol=0, maxiter=12)
        self.assertEqual(unfinished, 0)
        np.testing.assert_allclose(x, self.exact, atol=1e-3)

    def test_nodes_reach_the_methods(self):
        matrix = sparse.kron(self.matrix, [[2, 1], [1, 2]])
        points = np.indices((40, 40)).reshape(2, -1).T
        rotation = (points[:, ::-1] * [-1, 1]).ravel()
        for nodes in ({"coordinates": points}, {"block_size": 2, "near_null": rotation}):
            x, record = cairn.solve(matrix, np.repeat(3 * self.rhs, 2), rtol=1e-12,
                                    pc="boomeramg:vectors=gm2", **nodes)
            np.testing.assert_allclose(x, np.repeat(self.exact, 2), atol=1e-8)
            self.assertIn("functions=2", record["settings"])
        for text, nodes in [("does not divide", {"block_size": 3}), ("type", {"block_size": 2.5}),
                            ("coordinates: there are 1599", {"coordinates": points[1:]}),
                            ("shape", {"near_null": rotation[1:]}),
                            ("vector 2 is zero", {"near_null": np.outer(rotation, [1, 0])})]:
            with self.assertRaisesRegex(cairn.CairnError, text):
                cairn.preconditioner(matrix, **nodes)
        with self.assertRaisesRegex(cairn.CairnError, "needs a matrix"):
            cairn.solve(cairn.Mesh(*squares(2)), block_size=2)

    def test_errors_become_exceptions(self):
        cases = [
            ("did you mean", (self.matrix,), {"pc": "amh"}),
            ("shape", (self.matrix, self.rhs[1:]), {}),
            ("complex", (self.matrix * 1j,), {}),
            ("square", (sparse.eye(3, 4),), {}),
            ("not finite", (self.matrix * np.nan,), {}),
            ("--kappa", (self.matrix,), {"kappa": 2}),
        ]
        for text, arguments, options in cases:
            with self.assertRaisesRegex(cairn.CairnError, text):
                cairn.solve(*arguments, **options)
        with self.assertRaises(cairn.NotSolved) as caught:
            cairn.solve(self.matrix - sparse.eye(1600), pc="jacobi", krylov="cg")
        self.assertEqual(caught.exception.record["status"], "not_spd")


class Meshes(unittest.TestCase):
    def test_two_layers_act_in_series(self):
        points, cells = squares(4)
        tags = 1 + (points[cells].mean(axis=1)[:, 0] > 0.5)
        sides = [[5 * j + i, 5 * j + i + 5] for i in (0, 4) for j in range(4)]
        mesh = cairn.Mesh(points, cells, tags, sides, [7] * 4 + [8] * 4)
        _, record = cairn.solve(mesh, refine=2, kappa=["1=1", "2=4"], source=0,
                                dirichlet="7=0", neumann="8=1")
        self.assertAlmostEqual(record["energy"], 0.5 + 0.5 / 4)

    def test_numbers_for_kappa_are_a_tensor_or_values_for_the_cells(self):
        points, cells = squares(4)
        cells = np.random.default_rng(3).permutation(cells)
        sides = [[5 * j + i, 5 * j + i + 5] for i in (0, 4) for j in range(4)]
        mesh = cairn.Mesh(points, cells, None, sides, [7] * 4 + [8] * 4)
        layers = np.where(points[cells].mean(axis=1)[:, 0] > 0.5, 4, 1)
        cases = [([2, 100], 0.5), ((2, 100, 0), 0.5), (np.diag([2.0, 100]), 0.5), ([2], 0.5),
                 (np.float32(2), 0.5), ([7, "1=2"], 0.5), (("1=7", "1=2"), 0.5), (layers, 0.625),
                 (layers.tolist(), 0.625), (np.column_stack([layers, 9 * layers[::-1]]), 0.625)]
        for kappa, resistance in cases:
            _, record = cairn.solve(mesh, refine=1, kappa=kappa, source=0,
                                    dirichlet="7=0", neumann="8=1")
            self.assertAlmostEqual(record["energy"], resistance)

    def test_no_item_of_a_sequence_is_lost(self):
        mesh = cairn.Mesh(*squares(3))
        cases = [("positive", {"kappa": [1, 1, 100]}), ("neither", {"kappa": [1, 2, 3, 4]}),
                 ("symmetric", {"kappa": [[2, 1], [0, 2]]}), ("numbers alone", {"kappa": [1, "x"]}),
                 ("no sequence", {"source": [1, 2]}), ("no sequence", {"refine": range(3)}),
                 ("one value", {"space": ["q1", "rt"]}), ("not a set", {"rho": {1, 2}})]
        for text, options in cases:
            with self.assertRaisesRegex(cairn.CairnError, text):
                cairn.solve(mesh, **options)
        points, cells = squares(2)
        with self.assertRaisesRegex(cairn.CairnError, "may be a tensor or"):
            cairn.solve(cairn.Mesh(points, cells[:2]), kappa=[1, 2])

    def test_cells_with_points_of_their_own_can_be_merged(self):
        points, cells = squares(4)
        apart = cairn.Mesh(points[cells].reshape(-1, 2), np.arange(cells.size).reshape(-1, 4))
        with self.assertWarnsRegex(UserWarning, "39 points coincide"):
            cairn.solve(apart, refine=1)
        self.assertAlmostEqual(cairn.solve(apart, merge_points=True)[1]["energy"],
                               cairn.solve(cairn.Mesh(points, cells))[1]["energy"])

    def test_agglomerates_are_nested_and_follow_the_cells(self):
        points, cells = squares(12)
        cells = np.random.default_rng(2).permutation(cells)
        labels, records = cairn.agglomerate(cairn.Mesh(points, cells), parts=16, levels=2)
        self.assertEqual([len(set(row)) for row in labels], [16, records[1]["agglomerates"]])
        self.assertEqual(len(set(zip(*labels))), 16)
        for part in range(16):
            self.assertLess(np.ptp(points[cells[labels[0] == part, 0]], axis=0).max(), 0.6)

    def test_a_bad_mesh_is_refused(self):
        points, cells = squares(2)
        for text, mesh in [("outside", cairn.Mesh(points, cells + 1)),
                           ("32 bits", cairn.Mesh(points, cells + 2**32)),
                           ("cell_tags", cairn.Mesh(points, cells, [1]))]:
            with self.assertRaisesRegex(cairn.CairnError, text):
                cairn.agglomerate(mesh)
