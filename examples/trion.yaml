# Two electrons and a hole in a free sheet like MoS2: the negative trion, in its spin singlet.
# The threshold is the exciton's energy, and the column "binding" is the trion's binding energy.
dimension: 2
units: {energy: meV, length: angstrom, mass: electron}
masses: [0.47, 0.47, 0.54]
charges: [-1, -1, 1]
keldysh_length: 41.5 # of the sheet in vacuum
dielectric: 1 # the mean of the constants above and below the sheet
statistics: boson # of the spatial function
states: 1
