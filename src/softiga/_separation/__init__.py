"""This folder solves particles in one harmonic trap, by separating their centre of mass.

Four of them have four coordinates, which is one more than any method takes. But their relative
motion is that of a free system with a spring on each pair, as `_model/harmonic_trap.py` shows, and
their centre of mass is an oscillator.

Start with `ladder`, which builds the spectrum from those of the two parts. `relative_motion` states
the free system, and `oscillator` is the centre of mass. `wave_functions` multiplies their states,
and takes the density of a position from the two, as a function on `panels`. `weak_trap` spares a
bound cluster the solve for its second level.
"""
