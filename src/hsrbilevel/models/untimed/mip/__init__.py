"""The upper level as an integer programme: first plans, proofs of infeasibility, and bounds."""
