"""A new prolongation, raced against amg: classical direct interpolation (Ruge and Stueben)."""

import numpy as np
import scipy.sparse as sparse

import cairn


def direct_interpolation(A: sparse.csr_matrix) -> sparse.csr_matrix:
    pull = (sparse.diags(A.diagonal()) - A).maximum(0)
    shares = sparse.diags(1 / pull.max(axis=1).toarray().ravel()) @ pull
    strong = pull.multiply(shares > 0.25).tocsr()
    is_coarse = np.zeros(A.shape[0], dtype=bool)
    for i, neighbours in enumerate(np.split(strong.indices, strong.indptr[1:-1])):
        is_coarse[i] = not is_coarse[neighbours].any()
    weights = sparse.diags(1.0 * ~is_coarse) @ strong[:, is_coarse]
    wanted = np.ravel(pull.sum(axis=1)) / A.diagonal()
    scale = wanted / np.where(is_coarse, 1, np.ravel(weights.sum(axis=1)))
    return sparse.diags(scale) @ weights + sparse.identity(A.shape[0], format="csr")[:, is_coarse]


problem = cairn.Problem(box="64,64", kappa="1 + 99*(x > 0.5)*(y > 0.5)")
mine = cairn.Method("direct", prolongations=direct_interpolation)
print(cairn.Solver(problem, pc=mine))
for record in cairn.compare(problem, pc=["amg", mine], repeat=1):
    print(f"{record['label']}: {record['status']} in {record['iterations']} iterations, "
          f"setup {record['setup_s']:.4f} s, solve {record['solve_s']:.4f} s")
print("condition number", cairn.spectrum(problem, pc=mine, eigenvalues=1)["condition"])
