"""Tetrahedra round NASA's sharp-edged ONERA M6, in metres, in SU2's format.

The wing is unswept and squeezed along the span, meshed, then mapped back. That stretches the cells
along the leading edge, where the flow hardly changes, and saves most of the points.
"""

from pathlib import Path

import gmsh
import numpy as np

SQUEEZE = np.array([[1, -np.tan(np.radians(30)), 0], [0, 1 / 3, 0], [0, 0, 1]])
FAR_FIELD = 15000  # in mm and in the squeezed space, as is all below
TIP = 1196.3 / 3
EDGE = "(810.5-0.8892*y)"
BEYOND = f"max(y-{TIP},0)^2"

# The size at each feature, and its growth with distance.
SIZES = {
    "leading edge": f"1.8+0.16*sqrt((x-2)^2+z^2+{BEYOND})",
    "trailing edge": f"4.5+0.2*sqrt((x-{EDGE})^2+z^2+{BEYOND})",
    "tip": f"3.5+0.25*sqrt(max(max(-x,x-456),0)^2+(y-{TIP + 4})^2+z^2)",
    "shocks": f"10+0.17*sqrt(max(max(-x,x-{EDGE}),0)^2+max(max(z-70,-z-20),0)^2+{BEYOND})",
}


def generate(step: Path, size_factor: float) -> dict[str, list[int]]:
    """Meshes the air in gmsh, and returns the surfaces of each patch."""
    gmsh.initialize()
    gmsh.option.setNumber("General.Terminal", 0)
    model, occ, field = gmsh.model, gmsh.model.occ, gmsh.model.mesh.field
    wing = occ.importShapes(str(step))
    occ.affineTransform(wing, np.hstack([SQUEEZE, np.zeros((3, 1))]).ravel())
    far = FAR_FIELD
    occ.cut([(3, occ.addBox(-far, 0, -far, 2 * far, far, 2 * far))], wing)
    occ.synchronize()

    patches: dict[str, list[int]] = {"wing": [], "symmetry": [], "farfield": []}
    for _, tag in model.getEntities(2):
        box = np.array(model.getBoundingBox(2, tag))
        outer = "symmetry" if box[4] < 1 else "farfield"
        patches["wing" if abs(box).max() < far / 2 else outer].append(tag)

    fields = [field.add("MathEval") for _ in SIZES]
    for tag, size in zip(fields, SIZES.values(), strict=True):
        field.setString(tag, "F", f"{size_factor}*({size})")
    smallest = field.add("Min")
    field.setNumbers(smallest, "FieldsList", fields)
    field.setAsBackgroundMesh(smallest)
    gmsh.option.setNumber("Mesh.MeshSizeExtendFromBoundary", 0)
    gmsh.option.setNumber("Mesh.MeshSizeFromPoints", 0)
    gmsh.option.setNumber("Mesh.Algorithm3D", 10)
    model.mesh.generate(3)
    return patches


def write(path: Path, step: Path, size_factor: float) -> None:
    patches = generate(step, size_factor)
    mesh = gmsh.model.mesh
    tags, xyz, _ = mesh.getNodes()
    tetrahedra = mesh.getElementsByType(4)[1]
    used, order = np.unique(tetrahedra), np.argsort(tags)
    xyz = xyz.reshape(-1, 3)[order[np.searchsorted(tags[order], used)]]
    xyz = xyz @ np.linalg.inv(SQUEEZE).T / 1000
    xyz[abs(xyz[:, 1]) < 1e-8, 1] = 0
    with path.open("w") as file:
        file.write(f"NDIME= 3\nNELEM= {len(tetrahedra) // 4}\n")
        np.savetxt(file, np.searchsorted(used, tetrahedra).reshape(-1, 4), "10 %d %d %d %d")
        file.write(f"NPOIN= {len(xyz)}\n")
        np.savetxt(file, xyz, "%.12g")
        file.write("NMARK= 3\n")
        for name, surfaces in patches.items():
            triangles = np.concatenate([mesh.getElementsByType(2, tag)[1] for tag in surfaces])
            file.write(f"MARKER_TAG= {name}\nMARKER_ELEMS= {len(triangles) // 3}\n")
            np.savetxt(file, np.searchsorted(used, triangles).reshape(-1, 3), "5 %d %d %d")
    gmsh.finalize()
