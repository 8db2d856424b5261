"""The simulation's rules in plain SimPy, written from their wording and the plant alone.

It shares no code with the kernel: it is the kernel's oracle in tests and its peer in benchmarks.
"""
