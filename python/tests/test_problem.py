import unittest
from pathlib import Path

import numpy as np
import scipy.sparse.linalg as linalg

import cairn
from test_cairn import squares

PART = Path(__file__).parents[2] / "data" / "meshes" / "part.msh"


def plane(points):
    return 1 + points @ [2, -3, 5][:points.shape[1]]


class Problems(unittest.TestCase):
    def test_values_come_in_the_order_of_the_callers_points(self):
        random = np.random.default_rng(1)
        points, cells = squares(6)
        points += 0.04 * random.uniform(-1, 1, points.shape) * (points % 1 > 0)
        order = random.permutation(len(points))
        quadrilaterals = np.argsort(order)[cells]
        halves = np.vstack([quadrilaterals[:, :3], quadrilaterals[:, [0, 2, 3]]])
        mixed = np.vstack([np.pad(halves[::2], [(0, 0), (0, 1)], constant_values=-1),
                           quadrilaterals[1::2]])
        anywhere = random.uniform(size=(50, 2))
        for rows, space in [(quadrilaterals, "q1"), (mixed, "q1"), (halves, "p1"), (halves, "p2"),
                            (halves, "cr"), (halves, "dg1"), (mixed, "dg1")]:
            problem = cairn.Problem(cairn.Mesh(points[order], rows), space=space, refine=1,
                                    source=0, dirichlet="1+2*x-3*y")
            x = linalg.spsolve(problem.A, problem.b)
            np.testing.assert_allclose(problem.evaluate(x), plane(points[order]), atol=1e-10)
            np.testing.assert_allclose(problem.evaluate(x, anywhere), plane(anywhere), atol=1e-10)
            self.assertTrue(np.isnan(problem.evaluate(x, [[1.01, 0.5]])))

    def test_values_have_the_degree_and_the_kinks_of_the_space(self):
        points = np.random.default_rng(2).uniform(size=(200, 3))
        x, y, z = points.T
        u, _ = cairn.solve(box="2,3,2", space="p2", source=-2, dirichlet="x*x+y*z", at=points)
        np.testing.assert_allclose(u, x * x + y * z, atol=1e-7)
        u, _ = cairn.solve(box="4,4,4", space="dg2", agglomerate=40, source=-2, rtol=1e-12,
                           dirichlet="x*x+y*z", at=points)
        np.testing.assert_allclose(u, x * x + y * z, atol=1e-7)
        u, _ = cairn.solve(box="5,5", interface="x-0.47", kappa=["1=1", "2=10"], source=0,
                           dirichlet="x<0.47 ? x : 0.47+(x-0.47)/10", at=points)
        np.testing.assert_allclose(u, np.minimum(x, 0.47 + (x - 0.47) / 10), atol=1e-7)

    def test_kappa_may_be_a_name_an_array_or_a_function(self):
        mesh = cairn.read_mesh(PART)
        u, record = cairn.solve(mesh, kappa="inclusions=50", at=mesh.points)
        self.assertAlmostEqual(record["energy"],
                               cairn.solve(mesh=PART, kappa="inclusions=50")[1]["energy"])
        copy = cairn.Mesh(mesh.points, mesh.cells, mesh.cell_tags, mesh.facets, mesh.facet_tags)
        for system, kappa in [(PART, np.where(mesh.cell_tags == 2, 50, 1)),
                              (copy, lambda point, region: 50 if region == 2 else 1)]:
            np.testing.assert_allclose(cairn.solve(system, kappa=kappa, at=mesh.points)[0], u,
                                       atol=1e-6 * u.max())
        by_formula = cairn.Problem(box="4,4", kappa="1+x*y", source="y")
        by_function = cairn.Problem(box="4,4", kappa=lambda x, y: 1 + x * y, source=lambda p: p[1])
        self.assertLess(abs(by_function.A - by_formula.A).max(), 1e-13)
        np.testing.assert_allclose(by_function.b, by_formula.b)

    def test_no_option_is_lost_on_a_problem(self):
        with self.assertRaisesRegex(cairn.CairnError, "cannot change a Problem"):
            cairn.solve(cairn.Problem(box="2,2"), kappa=2)
        with self.assertRaisesRegex(cairn.CairnError, "option of a run"):
            cairn.Problem(box="2,2", rtol=1e-3)
        with self.assertRaisesRegex(cairn.CairnError, "need a mesh"):
            cairn.solve(np.eye(2), at=[[0, 0]])
