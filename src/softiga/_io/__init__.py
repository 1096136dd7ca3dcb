"""Problems in and results out: the command, problem files, the printed report and the plot.

`document` reads YAML or JSON as text, `schema` checks the keys, and `problem` makes a `System` of
them. Only this layer needs pydantic, PyYAML and Matplotlib, so `import softiga` does not load it.
"""
