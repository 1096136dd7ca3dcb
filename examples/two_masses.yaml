# An electron in two coupled quantum wells, whose mass differs from that in the barriers.
units: {energy: meV, length: nm, mass: electron}
masses: [{formula: "where(abs(abs(x) - 4) < 2.5, 0.067, 0.092)"}]
potential: {formula: "where(abs(abs(x) - 4) < 2.5, 0, 250)"}
