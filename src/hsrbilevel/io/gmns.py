"""A plan's network and demand as GMNS tables."""

from hsrbilevel.models.untimed.gmns import write_gmns

__all__ = ["write_gmns"]
