"""This folder holds the paper's method: Galerkin's, with soft B-splines on one given box.

The paper is D. Li and Q. Deng, Soft IsoGeometric Analysis of the Bound States of a Quantum
Three-Body Problem in 1D, Journal of Computational Science 70 (2023), 102032; arXiv:2210.06832.
For -div(kappa grad u) + V u = E u in a box, it finds splines u that vanish on the walls and have

    (kappa grad u, grad v) + (V u, v) - eta s(u, v) = E (u, v)    for all such splines v.

Here (u, v) is the integral of u v. The softness s sums the products of the jumps of the p-th
derivatives, for splines of degree p.

Start with `discretization`, which is what the user states, and `softness`, which has the parameter
eta. `mesh` makes the nodes, `coordinate` the splines on them, and `symmetry` splits the box into
sectors of one parity. `solver` finds their states, by factorization or with the `preconditioner`,
if `memory` allows. `matrices` shows the parts of H and M to the user, with their whole `spectrum`.
The forms themselves are assembled in `softiga._bases.bsplines`, here called bsplines/.

    Equation    What it is              File                           Function
    (1)         the eigenproblem        solver.py                      Box.of
    (2)         the potential           bsplines/sampled_potential.py  SampledPotential
    (3), (4)    the weights kappa       symmetry.py                    BoxFrame.of
    (5)         the shift by gamma_0    spectrum.py                    positive_shift
    (6)         u = 0 on the walls      bsplines/axis.py               _number_unknowns
    (7) to (9)  the forms a and b       bsplines/axis.py               stiffness, mass
    (8)         the potential in a      bsplines/patch.py              _coupled_stencil
    (8)         the same on one axis    bsplines/axis.py               weighted_mass
    (10)        the B-splines           bsplines/axis.py               _place_knots, _windows
    (11)        the soft form           bsplines/patch.py              _kinetic_band
    (12)        the jumps               bsplines/faces.py              jumps
    (13)        the softness            bsplines/axis.py               softness
    (13)        its h and factors       bsplines/faces.py              widths, factors
    (14), (18)  the matrix problem      solver.py                      Box.solve
    (19)        the Kronecker products  bsplines/patch.py              hamiltonian, mass, shifted

The paper's lambda is our E, and its gamma is -V. Its K includes the potential, whereas ours is the
kinetic energy alone, and H is the whole left side of (14).

The code goes beyond the paper's text in these ways:

- h is local. (13) has one h, the largest diameter of an element. Here h at a face is the mean width
  of the two elements across it, and at a wall the width of the one. That matters on a graded mesh.
- Each axis has its own eta, where (11) has one for both. It may also vary from face to face.
- The splines may have fewer than p - 1 continuous derivatives. With k of them, the softness is on
  the jumps of derivative k + 1.
- The shift gamma_0 serves only the condition number. (5) adds it to make the matrix positive
  definite, which moves all eigenvalues alike. The eigen-solvers here take an indefinite H.
- The degree goes up to 12, where the paper's soft methods have 1 and 2. From degree 3 on, soft
  splines are by default also outlier-free; `softness` gives the source.
"""
