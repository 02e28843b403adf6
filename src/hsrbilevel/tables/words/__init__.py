"""What the words of a header or a title say: roles, units and dates, all from vocabulary.toml."""
