"""The interface of a model, and the searches that need nothing else."""
