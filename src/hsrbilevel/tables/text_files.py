"""Where formats/case_settings.py finds `lines_of`."""

from hsrbilevel.tables.files.text import lines_of

__all__ = ["lines_of"]
