"""Patterns that the search makes by rule: first plans, the fewest stops under shared-hold, and a bound on them."""
