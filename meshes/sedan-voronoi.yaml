# The 2-D car on the voronoi mesh.
job: car
shapes: sedan
mesher: voronoi
