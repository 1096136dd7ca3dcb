"""This folder holds the terms of a Hamiltonian, each kind in a file.

Start with `term`, which says what is asked of a potential term. `pair` is the potential of two
particles, and `spatial_pair` adds what its pole means among three in 2D or 3D. A trap is a pair
potential with a fixed centre, and contacts and charges are parts of their pair's potential.
`three_body` is the force on a triple. `kinetic` is the kinetic energy, which may have a
`varying_mass`. `potential_terms` in `hamiltonian.py` makes the terms of a system.
"""
