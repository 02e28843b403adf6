"""Demand, quotas and arc capacities: tables with a figure for each origin and destination."""
