# A square well. Steps get knots, so they cost no accuracy.
masses: [1, 3]
potential: {formula: "where(abs(x) < 1, -3, 0)", breakpoints: [-1, 1]}
tolerance: 1e-12
