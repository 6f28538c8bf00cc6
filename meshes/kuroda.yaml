# Kuroda's run of the Great Belt's girder (1997), with no turbulence model. See docs/validation.md.
job: deck
shapes: kuroda.csv
alpha: [-10, -5, 0, 5, 8, 10]
model: none
order: 5
pseudocompressibility: 2000
grid: 221x101
wall-spacing: 0.0002
far-field: 6
time-step: 0.01
time: 40
average-from: 20
