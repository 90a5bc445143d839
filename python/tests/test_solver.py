import contextlib
import io
import os
import signal
import threading
import unittest

import numpy as np
import scipy.sparse as sparse
import scipy.sparse.linalg as linalg

import cairn
from test_cairn import laplacian

A = laplacian(32).tocsr()
b = np.random.default_rng(1).normal(size=32 * 32)
exact = linalg.spsolve(A.tocsc(), b)


class Mistake(Exception):
    pass


def fail(*arguments):
    raise Mistake


def boxes(side):
    """Aggregates of 2 x 2 points."""
    i, j = np.divmod(np.arange(side * side), side)
    return i // 2 * side + j // 2


class Solves(unittest.TestCase):
    def test_a_start_and_an_absolute_tolerance(self):
        solver = cairn.Solver(A, rtol=0, atol=1e-3)
        x, record = solver.solve(b)
        self.assertTrue(1e-5 < np.linalg.norm(b - A @ x) <= 1e-3)
        self.assertEqual(solver.solve(b, x0=x)[1]["iterations"], 0)
        self.assertEqual(cairn.solve(A, b, x0=exact)[1]["iterations"], 0)
        _, records = cairn.solve_many(A, np.column_stack([b, b]), x0=np.outer(exact, [0, 1]))
        self.assertEqual([r["iterations"] > 0 for r in records], [True, False])
        with self.assertRaisesRegex(cairn.CairnError, "x0 has the shape"):
            solver.solve(b, x0=x[1:])

    def test_a_callback_watches_on_the_callers_thread_and_stops(self):
        seen = []

        def watch(iteration, residual):
            seen.append((iteration, residual, threading.current_thread()))
            return residual < 1e-3

        x, record = cairn.Solver(A, history=True).solve(b, callback=watch)
        self.assertEqual(record["status"], "stopped")
        self.assertEqual(seen, [(k, value, threading.current_thread())
                                for k, value in enumerate(record["history"])][1:])
        self.assertAlmostEqual(np.linalg.norm(b - A @ x) / np.linalg.norm(b), seen[-1][1])
        with contextlib.redirect_stderr(io.StringIO()) as text:
            _, record = cairn.solve(A, b, monitor=True)
        self.assertEqual(len(text.getvalue().splitlines()), record["iterations"])

    def test_new_values_keep_the_prolongations(self):
        solver = cairn.Solver(A, pc="amg:coarse-size=20", rtol=1e-12)
        before = solver.levels
        changed = A + sparse.diags(np.linspace(0, 1, len(b)))
        solver.update(changed)
        np.testing.assert_allclose(solver.solve(b)[0], linalg.spsolve(changed, b), atol=1e-9)
        fine, coarse = solver.levels[:2]
        self.assertEqual((fine.P != before[0].P).nnz, 0)
        np.testing.assert_array_equal(fine.aggregates, before[0].aggregates)
        self.assertLess(abs(fine.P.T @ changed @ fine.P - coarse.A).max(), 1e-12)
        rows = [line.split()[:3] for line in str(solver).splitlines()[1:-1]]
        self.assertEqual(rows, [[str(k), str(level.A.shape[0]), str(level.A.nnz)]
                                for k, level in enumerate(solver.levels)])
        with self.assertRaisesRegex(cairn.CairnError, "same unknowns"):
            solver.update(laplacian(3))

    def test_ctrl_c_does_not_wait_for_a_setup(self):
        may_end, has_ended = threading.Event(), threading.Event()

        def endless(matrix):
            os.kill(os.getpid(), signal.SIGINT)
            may_end.wait(60)
            has_ended.set()
            return matrix

        self.addCleanup(signal.signal, signal.SIGINT,
                        signal.signal(signal.SIGINT, signal.default_int_handler))
        with self.assertRaises(KeyboardInterrupt):
            cairn.compare(A, preconditioner=endless, pc="amg")
        self.assertFalse(has_ended.is_set())
        may_end.set()

        solver = cairn.Solver(A, pc="jacobi")
        with self.assertRaises(KeyboardInterrupt):
            solver.solve(b, callback=lambda *_: os.kill(os.getpid(), signal.SIGINT))
        np.testing.assert_allclose(solver.solve(b)[0], exact, atol=1e-5)


class OwnMethods(unittest.TestCase):
    def test_two_levels_are_those_of_the_textbook(self):
        small = laplacian(8).toarray()
        P = np.eye(32)[boxes(8)]
        P = P[:, P.any(axis=0)]
        sweep = np.eye(64) - 0.6 * small / 4
        error = sweep @ (np.eye(64) - P @ np.linalg.solve(P.T @ small @ P, P.T @ small)) @ sweep
        for parts in ({"prolongations": [P], "pc": "amg:weight=0.6"},
                      {"aggregates": boxes(8), "pc": "amg:damping=0",
                       "smoother": lambda level: sparse.diags(0.6 / level.diagonal())}):
            solver = cairn.Solver(small, **parts)
            applied = np.column_stack([solver.apply(column) for column in small])
            np.testing.assert_allclose(np.eye(64) - applied, error, atol=1e-13)
            record = cairn.spectrum(small, eigenvalues=1, **parts)
            self.assertAlmostEqual(record["lambda_min"], 1 - max(np.linalg.eigvals(error).real), 5)

    def test_they_race_beside_the_others(self):
        lower = linalg.splu(sparse.tril(A, format="csc"), "NATURAL", diag_pivot_thresh=0)
        methods = [cairn.Method("boxes", aggregates=lambda _, level: boxes(32 >> level)),
                   cairn.Method("diagonal", preconditioner=lambda M: lambda r: r / M.diagonal()),
                   cairn.Method("forward", preconditioner=linalg.LinearOperator(A.shape,
                                                                                lower.solve))]
        records = {r["label"]: r for r in cairn.compare(A, b, pc=["jacobi", *methods], repeat=1)}
        self.assertEqual({label: r["krylov"] for label, r in records.items()},
                         {"jacobi": "cg", "boxes": "cg", "diagonal": "cg", "forward": "gmres"})
        self.assertEqual(records["diagonal"]["iterations"], records["jacobi"]["iterations"])
        self.assertLess(records["boxes"]["iterations"], 15)
        for record in records.values():
            self.assertAlmostEqual(record["energy"] / (b @ exact), 1)
        self.assertEqual(len(cairn.compare(A, pc=methods[:1], repeat=1)), 1)

    def test_explain_finds_the_fault_of_planted_aggregates(self):
        scattered = np.arange(64 * 64) % 97
        record = cairn.explain(laplacian(64), aggregates=scattered, pc="amg:damping=0")
        self.assertIn("coarse space", record["causes"][0])
        self.assertEqual([row["at_fault"] for row in record["level_table"]], [True, False])

    def test_a_preconditioner_sees_the_rows_as_they_were_given(self):
        scaled = sparse.diags(np.linspace(1, 9, len(b))) @ A
        for estimate in ("lanczos", "cg"):
            own, ours = (cairn.spectrum(scaled, estimate=estimate, eigenvalues=1, **method)
                         for method in ({"preconditioner": sparse.diags(1 / scaled.diagonal())},
                                        {"pc": "jacobi"}))
            self.assertAlmostEqual(own["lambda_min"], 1 - np.cos(np.pi / 33))
            self.assertAlmostEqual(ours["lambda_min"], own["lambda_min"])

    def test_exceptions_come_back(self):
        for options in ({"prolongations": fail}, {"smoother": fail}, {"smoother": lambda _: fail},
                        {"preconditioner": lambda _: fail}, {"callback": fail}):
            for task in (cairn.solve, cairn.compare):
                with self.assertRaises(Mistake):
                    task(A, pc=None if "preconditioner" in options else "amg", **options)
        with self.assertRaises(Mistake):
            cairn.solve(box="4,4", kappa=fail)
        solver = cairn.Solver(A)
        with self.assertRaisesRegex(cairn.CairnError, "its own callback"):
            solver.solve(b, callback=lambda *_: solver.solve(b))

    def test_bad_parts_are_refused(self):
        P = sparse.eye(1024, 10, format="csr")
        cases = [("level 1: the prolongation is 1024 x 10", {"prolongations": [P, P]}),
                 ("column 10 .* is zero", {"prolongations": sparse.hstack([P, 0 * P])}),
                 ("not finite", {"prolongations": P * np.nan}),
                 ("not as in gmg", {"prolongations": P, "pc": "gmg"}),
                 ("keys of the cycle", {"prolongations": P, "pc": "amg:aggressive=1"}),
                 ("shape", {"aggregates": [boxes(8)]}), ("outside", {"aggregates": boxes(32) - 2}),
                 ("no smoother", {"smoother": lambda level: level, "pc": "cholmod"}),
                 ("result of the preconditioner", {"preconditioner": lambda _: lambda r: r[1:]}),
                 ("shape", {"preconditioner": P}), ("or else", {"pc": cairn.Method()})]
        for text, options in cases:
            with self.assertRaisesRegex(cairn.CairnError, text):
                cairn.Solver(A, **options)
