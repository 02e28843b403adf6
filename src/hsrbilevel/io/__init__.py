"""The public home of the GMNS export."""
