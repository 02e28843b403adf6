"""The public functions. They check their options, and pick the case's model."""
