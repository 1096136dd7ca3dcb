# Three weakly bound bodies. The depth is found that binds a heavy-light pair at -0.001.
bodies: 3
mass_ratio: 20
potential: {shape: lorentzian_cubed, two_body_energy: -1e-3}
statistics: fermion
states: 2
tolerance: 1e-10
