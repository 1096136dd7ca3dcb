# The s states of an electron and a hole in a plane, with a screened attraction.
dimension: 2
masses: [1, 2]
potential: {shape: yukawa, beta: 0.1, width: 10}
