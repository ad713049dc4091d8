"""The papers' results, regenerated."""
