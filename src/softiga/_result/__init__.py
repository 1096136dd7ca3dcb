"""What a solve returns, and its stored form.

`result` is the public face. `archive` turns its fields into arrays and back, and `npz` reads and
writes the file. They lie here and not in `_io` because a result saves itself.
"""
