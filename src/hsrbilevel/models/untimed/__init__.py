"""The paper's model: periods without a clock, and all freight carried."""
