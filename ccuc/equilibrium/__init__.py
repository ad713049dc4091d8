"""Commitment with load that answers prices."""
