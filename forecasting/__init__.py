"""Forecasts and sampled trajectories from history."""
