"""What a solve returns, and the forms that it takes.

`solution` has the numbers, and `result` is their public face. `report` prints it, `plot` draws it,
`archive` turns its fields into arrays and back, and `npz` reads and writes the file. They lie here
and not in `_io` because a result shows and saves itself. Matplotlib is loaded only to plot.
"""
