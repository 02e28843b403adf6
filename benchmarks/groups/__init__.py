"""A module for each group of tables. Its `measure(quick)` yields them."""
