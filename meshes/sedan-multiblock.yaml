# The 2-D car on the multiblock mesh.
job: car
shapes: sedan
mesher: multiblock
