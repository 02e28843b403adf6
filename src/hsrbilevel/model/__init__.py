"""Cases, plans and results: frozen, validated and picklable."""
