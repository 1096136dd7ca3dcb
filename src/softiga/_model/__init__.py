"""This folder says what a problem is, before any method is chosen.

Start with `system`, which is what a user states. `input_checks`, `statistics` and `harmonic_trap`
check its arguments, `settled_potentials` puts its potentials in their final form, and
`interpretation` warns where they may be meant otherwise. `bodies` counts its particles and any trap
as the solver does, and they make one `problem_kind`.

`hamiltonian` is what the methods ask: it sums the `terms`, and knows their bounds and scales.
`symmetry` has what the statistics demands of a state, and `origin` finds the configuration on which
meshes are centred. `thresholds` lists the channels: the ways in which the particles can part into
bound clusters. `coordinates` has the coordinate systems.

`scattering` and `contact_equation` solve the two problems that need no mesh of a method.
`wave_functions` is the base class of the states that the methods return. Nothing here assembles
H on a mesh.
"""
