# Every bound state of two heavy particles and a light one. The units are scaled: hbar, the range of
# the well and the heavy-light reduced mass are 1.
bodies: 3
mass_ratio: 20
potential: {shape: gaussian, beta: 0.344595351} # V = -beta exp(-x^2)
states: all
tolerance: 1e-9
