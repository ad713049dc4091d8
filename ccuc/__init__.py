"""Day-ahead power-system scheduling under wind uncertainty."""
