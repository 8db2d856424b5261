"""Whom to hire, train and release, after Bashiri and Bagheri (2013). Start at `solve.plan_staff`."""
