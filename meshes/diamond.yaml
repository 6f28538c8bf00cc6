# A supersonic polar of a double wedge, 10% thick.
job: wing
shapes: diamond.csv
mach: 2
alpha: "0:8:2"
