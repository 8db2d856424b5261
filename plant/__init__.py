"""What a plant is, and all that the solvers share. docs/architecture.md has the map."""

from plant import old_names

old_names.install()
