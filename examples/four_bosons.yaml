# Four bosons on a line, with a Gaussian well between every two. The second state is barely bound.
masses: [1, 1, 1, 1]
potential: {shape: gaussian, beta: 1}
statistics: boson
tolerance: 1e-7
