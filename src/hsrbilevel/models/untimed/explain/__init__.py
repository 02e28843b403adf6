"""Why a plan is as it is, or why there is none, in sentences with station names."""
