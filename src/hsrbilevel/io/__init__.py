"""Files: one table reader, and the case, plan, scenario and result files built on it."""
