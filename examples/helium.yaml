# The helium atom with a fixed nucleus, in atomic units: its two lowest singlets.
dimension: 3
masses: [1, 1, inf]
charges: [-1, -1, 2]
statistics: boson # of the spatial function; fermion gives the triplets
states: 2
