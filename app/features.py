"""The one list of what the product offers."""

from typing import Any

from click import Command
from fastapi import APIRouter

from app.jobs.contract import JobKind

ROUTERS: list[APIRouter] = []
JOB_KINDS: list[JobKind[Any, Any]] = []
COMMANDS: list[Command] = []
