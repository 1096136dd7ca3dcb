# Three bodies with V = -delta(x). Their energies are universal multiples of the pair's, -1/2.
bodies: 3
mass_ratio: 22.2
potential: {shape: contact, beta: 1}
tolerance: 1e-11
