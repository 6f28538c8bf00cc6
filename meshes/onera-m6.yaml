# The ONERA M6 wing at test 2308 of Schmitt and Charpin (AGARD AR-138), cut at its pressure taps.
job: wing
shapes: onera-m6
mach: 0.84
alpha: 3.06
sections: [0.2, 0.44, 0.65, 0.8, 0.9, 0.95, 0.99]
