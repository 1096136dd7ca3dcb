"""This folder holds the problem files and the command.

Start with `problem`, which solves what a file states. `document` reads YAML or JSON as text, and
`schema` checks the keys. `system_of_file` makes a `System` of them, with the `potentials_of_file`.
`cli` reads the command line, and runs `solve_command` or `examples`.

Only this layer needs pydantic and PyYAML, so the library loads it on first use.
"""
