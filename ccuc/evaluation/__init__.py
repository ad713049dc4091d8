"""Re-check a schedule from its inputs, and replay it. Nothing here is shared with the model."""

from ccuc.evaluation.checking import check
from ccuc.evaluation.evaluating import evaluate
from ccuc.evaluation.replaying import Outcome, Replay, replay
from ccuc.evaluation.results import Breach, Check, Evaluation

__all__ = ["Breach", "Check", "Evaluation", "Outcome", "Replay", "check", "evaluate", "replay"]
