# A double well. A trap has infinitely many states, so it needs a number of them.
bodies: 2
potential: {formula: "(x^2 - a^2)^2 / 2", parameters: {a: 2}}
states: 6
tolerance: 1e-12
