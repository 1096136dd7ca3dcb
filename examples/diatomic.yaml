# The vibrational levels of a molecule in cm-1, from a table in bohr and hartree.
dimension: 3
units: {energy: cm-1, length: angstrom, mass: amu}
masses: [39.962383, 39.962383]
potential: {table: diatomic.dat, columns: [R, V], extrapolation: physical, limit: 0, power: 6}
tolerance: 1e-6
