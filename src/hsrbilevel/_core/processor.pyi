def supported_builds() -> list[str]:
    """From the narrowest vectors to the widest."""
