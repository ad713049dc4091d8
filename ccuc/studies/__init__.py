"""From a study file to histories, scenarios, a schedule and its evaluation."""
