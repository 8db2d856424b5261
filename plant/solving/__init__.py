"""What every solver shares: a time budget, threads, PuLP and CP-SAT."""
