"""Errors, limits, names, threads and HiGHS: what every layer uses."""
