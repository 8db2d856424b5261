"""The compiled event loop and its random numbers."""
