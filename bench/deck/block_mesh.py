"""OpenFOAM's meshes of the BARC rectangle and of two cylinders, as text for blockMesh."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

Point = tuple[float, float]


@dataclass(frozen=True)
class Span:
    """A stretch of an axis up to `end`, with cells from one size to another."""

    end: float
    first: float
    last: float

    def cells(self, start: float) -> int:
        ratio = self.last / self.first
        mean = self.first if ratio == 1 else (self.last - self.first) / math.log(ratio)
        return max(round((self.end - start) / mean), 1)


@dataclass
class Blocks:
    points: list[Point] = field(default_factory=list)
    blocks: list[str] = field(default_factory=list)
    arcs: list[str] = field(default_factory=list)
    patches: dict[str, list[str]] = field(default_factory=dict)

    def vertex(self, point: Point) -> int:
        """Of the front plane; the back plane's is the next."""
        if point not in self.points:
            self.points.append(point)
        return 2 * self.points.index(point)

    def add(self, corners: Sequence[Point], cells: tuple[int, int], grading: Point) -> None:
        ids = " ".join(str(self.vertex(at) + back) for back in (0, 1) for at in corners)
        self.blocks.append(
            f"hex ({ids}) ({cells[0]} {cells[1]} 1) simpleGrading ({grading[0]} {grading[1]} 1)"
        )

    def face(self, patch: str, start: Point, end: Point) -> None:
        a, b = self.vertex(start), self.vertex(end)
        self.patches.setdefault(patch, []).append(f"({a} {b} {b + 1} {a + 1})")

    def text(self) -> str:
        sections = {
            "vertices": [f"({x} {y} {z})" for x, y in self.points for z in (0, 1)],
            "blocks": self.blocks,
            "edges": self.arcs,
            "boundary": [
                f"{name} {{ type {'wall' if 'body' in name else 'patch'}; "
                f"faces ({' '.join(of)}); }}"
                for name, of in self.patches.items()
            ],
        }
        lines = ["FoamFile { format ascii; class dictionary; object blockMeshDict; }"]
        for name, items in sections.items():
            lines += [name, "(", *items, ");"]
        return "\n".join([*lines, "defaultPatch { name sides; type empty; }", ""])


def lattice(
    start: Point, along: Sequence[Span], across: Sequence[Span], holes: set[Point]
) -> Blocks:
    """A block for each pair of spans, but those whose lowest corner is one of the holes."""
    mesh = Blocks()
    for left, x in zip([start[0], *(span.end for span in along)], along, strict=False):
        for low, y in zip([start[1], *(span.end for span in across)], across, strict=False):
            a, b, c, d = corners = (left, low), (x.end, low), (x.end, y.end), (left, y.end)
            if a in holes:
                continue
            mesh.add(corners, (x.cells(left), y.cells(low)), (x.last / x.first, y.last / y.first))
            for is_outer, patch, edge in (
                (x is along[0], "inflow", (d, a)),
                (y is across[0], "inflow", (a, b)),
                (y is across[-1], "inflow", (c, d)),
                (x is along[-1], "outflow", (b, c)),
            ):
                if is_outer:
                    mesh.face(patch, *edge)
    return mesh


def barc(wall: float) -> str:
    """Depth 1 and width 5, with cells of that height at the walls."""
    along = [Span(-4, 6, 0.2), Span(-2.5, 0.2, wall), Span(0, wall, 0.2), Span(2.5, 0.2, wall)]
    along += [Span(3.5, wall, 0.15), Span(10, 0.15, 0.4), Span(60, 0.4, 8)]
    across = [Span(-2, 8, 0.2), Span(-0.5, 0.2, wall), Span(0, wall, 0.1), Span(0.5, 0.1, wall)]
    across += [Span(2, wall, 0.2), Span(50, 0.2, 8)]
    mesh = lattice((-40, -50), along, across, {(x, y) for x in (-2.5, 0) for y in (-0.5, 0)})
    ring = [
        (-2.5, -0.5),
        (0, -0.5),
        (2.5, -0.5),
        (2.5, 0),
        (2.5, 0.5),
        (0, 0.5),
        (-2.5, 0.5),
        (-2.5, 0),
    ]
    for k, corner in enumerate(ring):
        mesh.face("body", ring[k - 1], corner)
    return mesh.text()


def tandem() -> str:
    """Diameter 1, at x = 0 and 5: `body` and `rear_body`, each in an O-grid that fills a square."""
    near, cells = 1 / 16, 32
    along = [Span(-1, 5, near), *(Span(x, near, near) for x in (1, 4, 6)), Span(14, near, 0.3)]
    across = [Span(-1, 5, near), Span(1, near, near), Span(50, near, 5)]
    mesh = lattice((-50, -50), [*along, Span(60, 0.3, 5)], across, {(-1, -1), (4, -1)})
    for patch, centre in (("body", 0), ("rear_body", 5)):
        turns = [(1, -1), (1, 1), (-1, 1), (-1, -1)]
        inner = [(centre + x * 0.5**1.5, y * 0.5**1.5) for x, y in turns]
        outer = [(centre + x, y) for x, y in turns]
        for k in range(4):
            mesh.add([inner[k - 1], outer[k - 1], outer[k], inner[k]], (20, cells), (5, 1))
            mesh.face(patch, inner[k - 1], inner[k])
            x, y = ((a + b) / 4 for a, b in zip(turns[k - 1], turns[k], strict=True))
            for z in (0, 1):
                ends = mesh.vertex(inner[k - 1]) + z, mesh.vertex(inner[k]) + z
                mesh.arcs.append(f"arc {ends[0]} {ends[1]} ({centre + x} {y} {z})")
    return mesh.text()
