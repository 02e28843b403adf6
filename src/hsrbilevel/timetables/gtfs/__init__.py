"""GTFS feeds. Nothing here is imported until a feed is read."""
