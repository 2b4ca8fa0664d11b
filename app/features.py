"""The one list of what the product offers."""

from typing import Any

from click import Command
from fastapi import APIRouter

from app.dra.routes import router as dra
from app.jobs.contract import JobKind
from app.on_demand.routes import router as on_demand
from app.plans.command import plan
from app.plans.job import PLAN
from app.plans.routes import router as plans
from app.reservations.job import RESERVATION
from app.reservations.routes import router as reservations
from app.rrm_policy.routes import router as rrm_policy
from app.studies.routes import router as studies
from app.studies.simulation import SIMULATION
from app.studies.sweep import SWEEP
from app.web.routes import router as web

# Routes are matched in this order, so the most urgent come first.
ROUTERS: list[APIRouter] = [on_demand, reservations, dra, plans, studies, rrm_policy, web]
JOB_KINDS: list[JobKind[Any, Any]] = [RESERVATION, PLAN, SIMULATION, SWEEP]
COMMANDS: list[Command] = [plan]
