"""This folder holds the spectral elements for three bodies in 2D or 3D at zero angular momentum.

A state depends on the triangle of the particles alone. Start with `coordinates`, which has the two
charts of the triangles, and with `grid`, which has the nodes and the kinetic energy on them.
`sampled_potential` adds V, which `screened_potential` averages for charges in a sheet. `operator`
is H in one symmetry sector.

The eigen-solver gets an approximate inverse of H from `preconditioner`, and from the `channels`, in
which one slow coordinate carries a fixed state of the other two. `solution` is what the refinement
loop sees, with its `setup`, `initial_mesh` and `estimator`. A heavy pair has its own
`heavy_pair_setup` and `heavy_pair_operator`, and `method` chooses between the two setups.

`wave_functions` serves the result, with `pair_distribution` and `one_body_density`. The last
evaluates a state in `low_rank` form.
"""
