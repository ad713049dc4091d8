"""How deferrable demand is served on the day, once the slow units are committed."""
