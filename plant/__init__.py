"""What a plant is, and all that the solvers share. docs/architecture.md has the map."""

from plant import cpp_runtime, old_names

old_names.install()
# Here, so that it comes before every import of a solver.
cpp_runtime.make_findable()
