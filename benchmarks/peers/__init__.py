"""Other ways to solve the same problems, each with its best fair settings."""
