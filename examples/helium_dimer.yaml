# A Gaussian whose depth is found from the scattering length of two helium atoms.
dimension: 3
units: {energy: mK, length: bohr, mass: amu}
masses: [4.002602, 4.002602]
potential: {shape: gaussian, width: 10.03, scattering_length: 189.9}
