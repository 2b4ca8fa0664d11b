"""What solving a session costs, judged from its request."""

from app.runtime.offload import Work
from app.schemas.cell import Cell
from app.schemas.users import User, rate_floors
from app.schemas.utility import Utility

LEAST_USERS = 10  # A solve has this much overhead, however few its users.
SEARCH_SOLVES = 25  # What a session with no closed form takes in place of one solve.
_INSTANT_USERS = 32
SMALL_USERS = 4000


def counted_users(users: list[User], utility: Utility, cell: Cell | None) -> int:
    """The number of users whose plainest solve would cost as much."""
    fills = cell is not None and cell.radio is not None  # Water-filling never searches.
    searches = not fills and (utility.alpha is None or rate_floors(users))
    return max(len(users), LEAST_USERS) * (SEARCH_SOLVES if searches else 1)


def work_of_session(users: list[User], utility: Utility, cell: Cell | None) -> Work:
    counted = counted_users(users, utility, cell)
    if counted <= _INSTANT_USERS:
        return Work.INSTANT
    return Work.SMALL if counted <= SMALL_USERS else Work.LARGE
