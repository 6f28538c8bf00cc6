# A high-lift section, with the forces on each element.
job: wing
shapes: three-elements.dat
mach: 0.2
alpha: 0
ref-length: 1
