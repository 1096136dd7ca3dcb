"""What a solve returns, and the forms that it takes.

`solution` has the numbers, and `result` is their public face. `report` prints it, the `plot` files
draw it, `archive` turns its fields into arrays and back, and `npz` reads and writes the file. They
lie here and not in `_io` because a result shows and saves itself. Only a plot loads Matplotlib.
"""
