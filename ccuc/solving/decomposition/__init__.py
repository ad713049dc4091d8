"""Two-stage problems solved a batch of scenarios at a time."""
