"""Machine cells, part families and staffing: their solvers, beside their web layers."""

import plant  # noqa: F401  (importing it makes the released names importable)
