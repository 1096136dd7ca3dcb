# The relative motion of two atoms that repel by a contact in a harmonic trap.
masses: [1, 1]
potential: [{shape: harmonic, beta: 0.5}, {shape: contact, beta: -1}]
states: 4
