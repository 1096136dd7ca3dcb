# An electron between two walls, in a well that an electric field tilts.
units: {energy: meV, length: nm, mass: electron}
masses: [0.067]
domain: [-20, 20]
potential:
  - {shape: square_well, beta: 250, width: 5}
  - {formula: "2*x"}
states: 3
