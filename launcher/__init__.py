"""What run.py does before Cellwright starts. It may use the standard library only."""
