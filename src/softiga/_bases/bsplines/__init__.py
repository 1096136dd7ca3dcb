"""This folder holds B-splines, and the Galerkin matrices on their tensor products.

Start with `axis`, which assembles all 1D matrices, and go on to `patch`, which is H and M on a
product of axes. `faces` has the terms of the softness, and `outlier_free` the further conditions at
a wall. `stencil` stores the matrices. `sampled_potential` gives V at the quadrature points, with
`fitted_quadrature` across its steps and `radial_fit` across those of a three-body force.
`sampled_mass` gives a mass that varies. `wave_functions` and `marginals` evaluate states that are
held as splines.

Numbers such as (13) are those of the equations in Li and Deng's paper (arXiv:2210.06832).
`softiga._methods.soft_iga` cites it in full, and lists where each equation is.
"""
