"""The upper level: finding plans, and bounding what any plan can earn."""
