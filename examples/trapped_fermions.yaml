# Two fermions and a third particle in a harmonic trap. They repel it with a contact of g = 1.
masses: [1, 1, 1]
external: {shape: harmonic, beta: 1}
pairs: {1-3: {shape: contact, beta: -1}, 2-3: {shape: contact, beta: -1}}
statistics: fermion
identical: [1, 2]
states: 1
