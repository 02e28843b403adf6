"""The untimed and the timed model. Neither imports the other."""
