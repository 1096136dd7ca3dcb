# Three helium atoms with a soft Gaussian force: the ground state and the Efimov state.
dimension: 3
units: {energy: mK, length: bohr, mass: amu}
masses: [4.002602, 4.002602, 4.002602]
potential: {shape: gaussian, beta: 1227, width: 10.03}
statistics: boson
states: 2
tolerance: 1e-4
