"""Cases, plans and constraints: frozen, validated and picklable."""
