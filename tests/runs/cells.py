"""The cells of a run's mesh, for tests of where they are fine and where two meshes differ."""

import numpy as np
from paraview import read_zones
from vtkmodules.util.numpy_support import vtk_to_numpy


class Cells:
    def __init__(self, run):
        name = run.summary["mesh"].get("cgns") or run.point["cgns"]
        zone = max(read_zones(run.out / name).values(), key=lambda zone: zone.GetNumberOfCells())
        nodes = vtk_to_numpy(zone.GetPoints().GetData()).astype(float)
        starts = vtk_to_numpy(zone.GetCells().GetOffsetsArray())[:-1]
        corners = nodes[vtk_to_numpy(zone.GetCells().GetConnectivityArray())]
        low, high = (extreme.reduceat(corners, starts) for extreme in (np.minimum, np.maximum))
        dim = run.summary["mesh"]["dimensions"]
        self.centre, self.size = (low + high)[:, :dim] / 2, (high - low).max(axis=1)

        # A hash of each cell's corners, to a micrometre and in any order. The offset keeps round
        # numbers off the edges of the bins.
        bins = np.floor(corners * 1e6 + 1 / np.pi).astype(np.int64).view(np.uint64)
        mixed = np.zeros(len(bins), np.uint64)
        for column in bins.T:
            mixed = (mixed + column) * np.uint64(0x9E3779B97F4A7C15)
            mixed ^= mixed >> np.uint64(29)
        self.key = np.add.reduceat(mixed, starts)

    def distance_to(self, low, high):
        return np.linalg.norm(self.centre - self.centre.clip(low, high), axis=1)

    def sizes_in(self, low, high):
        return self.size[self.distance_to(low, high) == 0]

    def not_in(self, other):
        return ~np.isin(self.key, other.key)


def reach_of_change(first, second, low, high):
    """The farthest from a box that a cell of either mesh is not one of the other."""
    pairs = (first, second), (second, first)
    return max(a.distance_to(low, high)[a.not_in(b)].max() for a, b in pairs)
