"""Each formulation picks blocks, and no more."""
