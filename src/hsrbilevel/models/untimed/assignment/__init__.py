"""The lower level: a case and a plan become flat arc arrays, and those an equilibrium."""
