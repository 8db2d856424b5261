"""Where each machine stands."""
