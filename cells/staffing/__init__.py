"""Whom to hire, train and release, after Bashiri and Bagheri (2013). Start at `solve.plan_staff`.

| Step | Modules |
|---|---|
| The plant as arrays | `problem`, `arrays`, `cells_first` |
| The integer program | `program`, over the constraints on cells, operators and head count |
| Solving it, whole or in pieces | `optimise`, `annealer`, `diving`, `teams`, `improve`, `kernels` |
| Bounds for large plants | `decomposition`, `ascent` |
| Choosing among contract plans of equal cost | `ties` |
| Why there is no plan | `diagnose`, `shortage` |
| The independent check | `check`, `needs`, `check_figures` |
| What the user is told | `result`, `ledger`, `report`, `sequential`, `compare`, `summary` |
| Today and the what-ifs | `outlook`, over `today`, `demand`, `absences` and `trainings` |
"""
