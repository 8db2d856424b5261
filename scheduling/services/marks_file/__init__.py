"""Marks from a file, such as a nightly export of shop-floor reports, and back into one."""
