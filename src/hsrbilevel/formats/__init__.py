"""The files of cases, plans and scenarios, and new cases from a planner's own tables."""
