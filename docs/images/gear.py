#!/usr/bin/env python3
"""Draws gear.png from the two solutions of the tutorial. Needs meshio and Matplotlib.

Usage: gear.py AGGLOMERATES.vtu FINE.vtu OUT.png
"""

import sys

import matplotlib.pyplot as plt
import meshio
import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.colors import LogNorm
from matplotlib.tri import Triangulation
from numpy.typing import NDArray

Array = NDArray[np.float64]
Edge = tuple[tuple[float, ...], ...]


def exact(points: Array) -> Array:
    return np.asarray(np.sin(3 * points[:, 0]) * np.cos(4 * points[:, 1]))


def triangles_of(mesh: meshio.Mesh) -> Triangulation:
    """A quadratic triangle is drawn as four."""
    cells = mesh.cells[0].data
    if cells.shape[1] == 6:
        cells = cells[:, [0, 3, 5, 3, 1, 4, 5, 4, 2, 3, 4, 5]].reshape(-1, 3)
    return Triangulation(mesh.points[:, 0], mesh.points[:, 1], cells)


def outlines(mesh: meshio.Mesh) -> list[Edge]:
    """The edges that an agglomerate has only once."""
    edges: set[Edge] = set()
    for cell, label in zip(mesh.cells[0].data, mesh.cell_data["agglomerate"][0]):
        corners = [tuple(mesh.points[k, :2].round(12)) for k in cell[:3]]
        edges ^= {(label, *sorted((corners[k], corners[k - 1]))) for k in range(3)}
    return [edge[1:] for edge in edges]


def error_in_cells(mesh: meshio.Mesh) -> Array:
    """At the centres of the triangles that are drawn."""
    corners = triangles_of(mesh).triangles
    values = mesh.point_data["u"][corners].mean(axis=1)
    if mesh.cells[0].data.shape[1] == 6:
        return abs(values - exact(mesh.points)[corners].mean(axis=1))
    return abs(values - exact(mesh.points[corners].mean(axis=1)))


def draw(coarse: meshio.Mesh, fine: meshio.Mesh, path: str) -> None:
    figure, panels = plt.subplots(1, 3, figsize=(12, 4.7), layout="constrained")
    count = coarse.cell_data["agglomerate"][0].max() + 1
    shown = panels[0].tripcolor(triangles_of(coarse), coarse.point_data["u"], cmap="RdBu_r")
    figure.colorbar(shown, ax=panels[0], location="bottom", shrink=0.7, label="u")
    panels[0].add_collection(LineCollection(outlines(coarse), colors="black", linewidths=0.5))
    for panel, mesh in zip(panels[1:], (coarse, fine)):
        shown = panel.tripcolor(triangles_of(mesh), facecolors=error_in_cells(mesh), cmap="magma_r",
                                norm=LogNorm(1e-5, 1e-2, clip=True))
    figure.colorbar(shown, ax=panels[1:], location="bottom", shrink=0.35, label="error")
    titles = (f"dg2 on {count} agglomerates", "its error",
              f"the error of p1 on all {len(fine.cells[0].data):,} triangles")
    for panel, title in zip(panels, titles):
        panel.set(title=title, aspect="equal")
        panel.axis("off")
    figure.savefig(path, dpi=100, bbox_inches="tight")


if __name__ == "__main__":
    draw(meshio.read(sys.argv[1]), meshio.read(sys.argv[2]), sys.argv[3])
