import contextlib
import importlib.util
import io
import os
import re
import runpy
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

EXAMPLES = Path(__file__).parents[1] / "examples"
# Taken before any test starts MPI, which would make the launcher take itself for a rank.
ENVIRONMENT = {**os.environ, "PYTHONPATH": str(EXAMPLES.parent), "OMP_NUM_THREADS": "1",
               "OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
               "OMPI_MCA_rmaps_base_oversubscribe": "1", "OMPI_MCA_mpi_yield_when_idle": "1"}


def output_of(name):
    with contextlib.redirect_stdout(io.StringIO()) as text:
        runpy.run_path(str(EXAMPLES / name))
    return text.getvalue()


def number(pattern, text):
    return float(re.search(pattern.replace("#", r"([\d.]+)"), text)[1])


class Examples(unittest.TestCase):
    def test_the_new_prolongation_keeps_up_with_amg(self):
        text = output_of("new_prolongation.py")
        self.assertLessEqual(number("direct: converged in #", text), 10)
        self.assertLessEqual(number("amg: converged in #", text), 15)
        self.assertLess(number("condition number #", text), 1.5)

    def test_the_heat_decays_as_it_should(self):
        text = output_of("heat_steps.py")
        self.assertAlmostEqual(number("centre #", text), number("exact #", text), 3)

    @unittest.skipUnless(importlib.util.find_spec("dolfinx"), "needs dolfinx")
    def test_the_beam_bends_on_two_ranks_as_under_petscs_own_lu(self):
        with tempfile.TemporaryDirectory() as cache:
            run = subprocess.run(
                ["mpirun", "-n", "2", sys.executable, EXAMPLES / "dolfinx_elasticity.py"],
                env={**ENVIRONMENT, "XDG_CACHE_HOME": cache}, stdin=subprocess.DEVNULL,
                capture_output=True, text=True, check=False, timeout=200)
        self.assertEqual(run.returncode, 0, run.stderr)
        self.assertLess(number("# iterations", run.stdout), 25)
        self.assertAlmostEqual(number("deflection #", run.stdout), 0.145284, 5)
