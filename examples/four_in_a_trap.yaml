# Two up and two down fermions in a harmonic trap. Unlike ones repel with a contact of g = 1.
# State 2 is the ground state with one quantum of the centre of mass.
masses: [1, 1, 1, 1]
external: {shape: harmonic, beta: 1}
pairs:
  1-3: {shape: contact, beta: -1}
  1-4: {shape: contact, beta: -1}
  2-3: {shape: contact, beta: -1}
  2-4: {shape: contact, beta: -1}
statistics: fermion
identical: [[1, 2], [3, 4]]
states: 3
tolerance: 1e-6
