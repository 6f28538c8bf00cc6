"""Fuzzes each parser, from a few good files. The arguments are libFuzzer's."""

import gzip
import os
import struct
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
WORK = ROOT / "build/fuzz"
OUTLINES = ROOT / "tests/data/outlines"
MESHES = ROOT / "tests/data/meshes"

FACET = (
    "facet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 1 0\nendloop\nendfacet\n"
)
RING = "1 0\n0.5 0.1\n0.1 0.05\n0 0\n0.1 -0.05\n0.5 -0.1\n1 0\n"
POINTS = [(i, j) for j in range(3) for i in range(4)]
POLYLINE = "0 LWPOLYLINE 10 0 20 0 42 0.4 10 2 20 0 10 2 20 1 230 -1 0 CIRCLE 10 5 20 5 40 1"
VERTICES = "0 POLYLINE 0 VERTEX 10 0 20 3 0 VERTEX 10 1 20 3 0 VERTEX 10 1 20 4 0 SEQEND"


def vectors(form):
    return "".join(form.format(i, j, 1 + j, 0.5 * i) + "\n" for i, j in POINTS)


SEEDS = {
    "shape.stl": [
        f"solid a\n{FACET}endsolid a\nsolid b\n{FACET}endsolid\n",
        bytes(80) + struct.pack("<I12fH", 1, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0),
    ],
    "shape.obj": ["o a\nv 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 \\\n1\ng b\nf 1/1/1 2//2 3 -1 # c\n"],
    "shape.off": [
        "OFF\n# c\n4 1 0\n0 0 0\n1 0 0\n1 1 0\n0 1 0\n4 0 1 2 3 255 0 0\n",
        "COFF 3 1 3\n0 0 0 1 1 1 1\n1 0 0 1 1 1 1\n0 1 0 1 1 1 1\n3 0 1 2\n",
    ],
    "shape.dat": [
        "name\n" + RING + "flap\n" + RING,
        "name\n3. 3.\n\n0 0\n.5 .1\n1 0\n\n0 0\n.5 -.1\n1 0\n",
        (ROOT / "meshes/three-elements.dat").read_bytes(),
        *(path.read_bytes() for path in sorted(OUTLINES.glob("foil_*")) if path.suffix != ".gz"),
        ("x;y\n" + RING.replace(" ", ";").replace(".", ",")).encode("utf-16"),
    ],
    "drawing.dxf": [
        f"0 SECTION 2 ENTITIES {POLYLINE} {VERTICES} 0 ENDSEC 0 EOF ".replace(" ", "\n"),
        *(gzip.decompress(path.read_bytes()) for path in sorted(OUTLINES.glob("*.dxf.gz"))),
        *(path.read_bytes() for path in sorted(OUTLINES.glob("*.dxf"))),
    ],
    "drawing.csv": ["x,y\n0,0\n1,0\n1,1\n\n2,0\n3,0\n3,1\n"],
    "mesh.su2": [
        (MESHES / "block.su2").read_bytes(),
        gzip.decompress((ROOT / "tests/data/cgns/one_cell_thick.su2.gz").read_bytes()),
        "NDIME= 2\nNELEM= 1\n5 0 1 2\nNPOIN= 3\n0 0\n1 0\n0 1\n"
        "NMARK= 1\nMARKER_TAG= wall\nMARKER_ELEMS= 3\n3 0 1\n3 1 2\n3 2 0\n",
    ],
    "mesh.msh": [
        *(path.read_bytes() for path in sorted(MESHES.glob("*.msh"))),
        gzip.decompress((ROOT / "tests/data/cgns/groups_overlap.msh.gz").read_bytes()),
    ],
    "plane.dat": [
        "x [mm],y [mm],u,v,valid\n" + vectors("{},{},{},{},1"),
        'VARIABLES = "x", "y", "Vx", "Vy"\n'
        + ("ZONE I=4, J=3, F=POINT\n" + vectors("{} {} {} {}")) * 2,
        'VARIABLES = "x" "y" "u" "v"\nZONE I=3, J=3, DATAPACKING=BLOCK\n'
        "0 1 2 0 1 2 0 1 2\n3*0 3*1 3*2\n9*1\n9*0.5\n",
        '#DaVis 8.1 2D-vector 16 4 3 "position" "mm" "position" "mm" "velocity" "m/s"\n'
        + vectors("{}\t{}\t{}\t{}").replace(".", ","),
        'VARIABLES = x y u v p\nVARAUXDATA 1 Units="mm"\nGEOMETRY T=LINE\n1\n1\n0 0\n'
        "ZONE I=4, J=4, F=BLOCK, PASSIVEVARLIST=[5], VARLOCATION=([3-4]=CELLCENTERED)\n"
        + "0 1 2 3 "
        * 4
        + "\n4*0 4*1 4*2 4*3 9*1D0 9*2\nZONE I=4, J=4, SOLUTIONTIME=0.1\n"
        "VARSHARELIST=([1,2]=1), VARLOCATION=([3,4,5]=CELLCENTERED)\n27*1\n",
        "# Columns: t_ms x / mm y / mm u [m s-1] v_avg u'^2 v_rms -u'v'\n"
        + vectors("1 {} {} {} {} 1 1 1"),
        "# x y u v flags mask\n" + vectors("{} {} {} {} 0 0"),
        "x,y,z,u,v,w,frame\n" + vectors("{},{},1,{},{},0,1"),
        "x,y,z,u,v,w,ax,ay,az\n"
        + "".join(f"{k % 7}.{k},{k % 5}.{k},{k % 3}.{k},1,2,3,{k % 7},0,0\n" for k in range(40)),
    ],
    "plane.vc7": [gzip.decompress((ROOT / "tests/data/piv/masked.vc7.gz").read_bytes())],
    "case.yaml": [
        *(path.read_bytes() for path in sorted(ROOT.glob("meshes/*.yaml"))),
        "format: 1\njob: wing\nshapes: [a, b]\nalpha: '0:4:2'\nref-point: [0, 1]\nup: -z\n"
        "quiet: on\n",
        "job: car\nrefine:\n  - wheel*=1\n  - 0:1,-1:1,0:2=20mm\n  - 0:1,0:1=-2\nmesh-like: a\n",
    ],
    "table.csv": [
        '"U/fB";H1*;A2*\n# note\n4;-1,5;1D-3\n6;;nan\n',
        "Test 1\nAoA [rad],K (wB/U),H₁*,$H_2$,H3,A1,A2,A3\n-,-\n0,1,2,3,4,5,6,7\n0,2,2,3,4,5,6,7\n",
    ],
}


def fuzz(name):
    folder = WORK / "work" / name
    corpus = folder / "corpus"
    corpus.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(SEEDS[name]):
        (corpus / f"seed{number}").write_bytes(seed if isinstance(seed, bytes) else seed.encode())
    env = {**os.environ, "FUDO_FUZZ_FILE": name, "OMP_NUM_THREADS": "1"}
    command = [WORK / "fuzz_readers", "-timeout=20", "-rss_limit_mb=2000", *sys.argv[1:], corpus]
    done = subprocess.run(command, cwd=folder, env=env, capture_output=True, check=False)
    log = done.stderr.decode(errors="replace")
    print(f"{name}: {log[-4000:] if done.returncode else log.splitlines()[-1]}", flush=True)
    return done.returncode


with ThreadPoolExecutor(len(SEEDS)) as pool:
    sys.exit(any(list(pool.map(fuzz, SEEDS))))
