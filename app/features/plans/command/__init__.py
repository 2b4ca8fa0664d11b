"""`sublease plan FILE`: a plan with no server."""

from app.features.plans.command.run import plan

__all__ = ["plan"]
