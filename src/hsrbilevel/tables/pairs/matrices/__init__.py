"""A row for each origin and a column for each destination, or the other way round."""
