"""Where formats/case_settings.py finds `find_encoding`."""

from hsrbilevel.tables.files.decoding import find_encoding

__all__ = ["find_encoding"]
