"""Passenger timetables, from tables and GTFS feeds."""
