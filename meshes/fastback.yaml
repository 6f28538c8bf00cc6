# The slant of a fastback's rear window, swept through its critical angle.
job: car
shapes: fastback
slant: "15:45:5"
mesher: multiblock
