# Three alpha particles, with a model pair force, their charges and a three-body force.
dimension: 3
units: {energy: MeV, length: fm, mass: MeV}
masses: [3727, 3727, 3727]
charges: [2, 2, 2]
statistics: boson
potential: {formula: "320*exp(-0.49*r^2) - 130*exp(-(0.475*r)^2)"}
three_body_potential: {shape: gaussian, beta: 20, width: 3}
states: 2
tolerance: 1e-4
