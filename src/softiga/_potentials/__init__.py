"""This folder holds the ways to state a potential, and what the solver finds out about one.

Start with the named `shapes`. A potential may also be a `formula`, a `table` or any function, and
`sums` adds them up. Charges in a sheet have that of `keldysh`. `sampling` calls one safely,
`ranges` refuses numbers that are too large or too small, and `description` writes one as JSON. The
`survey` finds the features that a mesh must resolve.
"""
