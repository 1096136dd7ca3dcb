"""Problem files, and the command.

`document` reads YAML or JSON as text, `schema` checks the keys, and `problem` makes a `System` of
them. `cli` reads the command line, and only then loads `solve_command` or `examples`. Only this
layer needs pydantic and PyYAML, so the library loads it on first use.
"""
