"""The timed model: products with due times, a rival, and paths among passenger trains."""
