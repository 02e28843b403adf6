"""Text files and workbooks, read as cells and then as labelled tables. Nothing here knows a case."""
