"""A result, beside its reader and its writer."""
