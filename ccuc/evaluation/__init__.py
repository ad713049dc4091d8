"""Re-check a schedule from its inputs, and replay it. Nothing here is shared with the model."""

from ccuc.evaluation.results import Breach, Check, Evaluation

__all__ = ["Breach", "Check", "Evaluation"]
