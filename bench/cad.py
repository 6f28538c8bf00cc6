"""Surfaces as they leave CAD: overlapping parts, unrepaired models, and a million triangles."""

import re
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from manifold3d import Manifold, Mesh

from bench.measure import WORK, Cost, run_fudo, spread, verdict
from bench.peers import OpenFoamCase
from bench.stl import normals, quartered, read_stl, write_stl

WING_BODY = "--symmetry y --ref-area 0.0727 --ref-length 0.1412".split()


def built_in_parts() -> list[Path]:
    run_fudo(["wing", "wing-body", "--mesh-only", "--resolution", 4], runs=1)
    return [WORK / f"fudo/shape_{part}.stl" for part in ("wing", "fuselage")]


def solid(triangles: Any) -> Any:
    points, corners = np.unique(triangles.reshape(-1, 3).round(7), axis=0, return_inverse=True)
    corners = corners.reshape(-1, 3)
    corners = corners[(corners != np.roll(corners, 1, axis=1)).all(axis=1)]
    if np.sum(normals(triangles) * triangles[:, 0]) < 0:
        corners = corners[:, ::-1]
    return Manifold(Mesh(np.array(points, np.float32), np.array(corners, np.uint32, order="C")))


def union_of(parts: list[Path]) -> Any:
    wing, fuselage = (solid(read_stl(part)) for part in parts)
    if wing.is_empty() or fuselage.is_empty():
        raise SystemExit("a part of the wing-body is not watertight")
    mesh = (wing + fuselage).to_mesh()
    return mesh.vert_properties[mesh.tri_verts]


def wing_body(options: Namespace) -> Iterator[str]:
    parts = built_in_parts()
    union = union_of(parts)
    write_stl(WORK / "union.stl", union)
    area = np.linalg.norm(normals(union.astype(float)), axis=1).sum() / 2
    for resolution in 92, 184:
        words = [*WING_BODY, "--mach", 0.75, "--resolution", resolution]
        apart, joined = (
            run_fudo(["wing", *shapes, *words], runs=1)[1]
            for shapes in (parts, [WORK / "union.stl"])
        )
        lifts = [summary["points"][0]["cl"] for summary in (apart, joined)]
        yield (
            f"wing-body at {resolution}: {apart['mesh']['cells']} cells, wetted area "
            f"{apart['mesh']['wall_area'] / area - 1:+.3%} from the union's, CL {lifts[0]:.4f} "
            f"against {lifts[1]:.4f}, {lifts[0] / lifts[1] - 1:+.2%} (targets 1%)"
        )


def public_models(options: Namespace) -> Iterator[str]:
    for shape in "yf23.stl --nose=+x --up=-z", "wing_and_winglet.stl --symmetry z":
        name, *axes = shape.split()
        path = options.public / "surfaces" / name
        if not path.exists():
            yield f"{name}: skipped, since {path} is not there"
            continue
        summary = run_fudo(["wing", path, *axes, "--mach", "0.3,0.85,1.6", "--alpha", 3], runs=1)[1]
        for point in summary["points"]:
            yield (
                f"{name}, Mach {point['mach']}: CL {point['cl']:.3f}, CD {point['cd']:.4f}, "
                f"{point['cells']} cells, converged in {point['iterations']} iterations"
            )


def mesh_only(triangles: Any, resolution: float) -> tuple[Cost, int]:
    write_stl(WORK / "many.stl", triangles)
    words = ["wing", WORK / "many.stl", *WING_BODY, "--mesh-only", "--resolution", resolution]
    cost, summary = run_fudo(words, runs=1)
    return cost, summary["mesh"]["cells"]


def snappy(options: Namespace, triangles: Any) -> tuple[Cost, int]:
    case = OpenFoamCase("wing_body", options.openfoam)
    (case.folder / "constant/triSurface").mkdir(parents=True)
    write_stl(case.folder / "constant/triSurface/body.stl", triangles)
    costs = [
        case.run(s) for s in ("surfaceFeatureExtract", "blockMesh", "snappyHexMesh -overwrite")
    ]
    cells = int(re.findall(r"Snapped mesh : cells:(\d+)", case.log())[-1])
    return Cost(sum(cost.seconds for cost in costs), max(cost.megabytes for cost in costs)), cells


def meshing(options: Namespace) -> Iterator[str]:
    few = np.vstack([read_stl(part) for part in built_in_parts()])
    many = quartered(quartered(few))
    many = np.vstack(
        [quartered(many[: (10**6 - len(many)) // 3]), many[(10**6 - len(many)) // 3 :]]
    )
    tenth = np.vstack([quartered(few[: (10**5 - len(few)) // 3]), few[(10**5 - len(few)) // 3 :]])
    costs = {}
    for triangles, resolution in (many, 82), (tenth, 82), (tenth, 21):
        runs = sorted(mesh_only(triangles, resolution) for _ in range(options.repeats))
        cost, cells = costs[len(triangles), resolution] = runs[len(runs) // 2]
        seconds = spread([run[0].seconds for run in runs])
        yield (
            f"fudo, {len(triangles)} triangles into {cells} cells: {seconds}, "
            f"{cost.megabytes:.0f} MB"
        )
    theirs, cells = snappy(options, many)
    yield f"snappyHexMesh, {cells} cells: {theirs.seconds:.0f} s, {theirs.megabytes:.0f} MB"
    sooner = theirs.seconds / options.cores / costs[len(many), 82][0].seconds
    yield f"meshing, sooner than snappyHexMesh at its speed times the cores: {verdict(sooner, 10)}"
