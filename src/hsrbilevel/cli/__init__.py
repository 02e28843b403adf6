"""Arguments, terminal output and exit status. Each command is a module with `add_arguments` and `run`."""
