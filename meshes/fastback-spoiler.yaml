# The same sweep with a spoiler, one cell high, at the top of the rear window.
job: car
shapes: fastback
slant: "15:45:5"
spoiler: true
