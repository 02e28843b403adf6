"""Independent versions of the model, written from its equations. Tests and benchmarks check the product by them."""
