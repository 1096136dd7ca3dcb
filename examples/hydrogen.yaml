# The p states of hydrogen in eV, from two masses and two charges.
dimension: 3
angular_momentum: 1
units: {energy: eV, length: angstrom, mass: electron}
masses: [1, 1836.15267]
charges: [-1, 1]
states: 4
