from concurrent.futures import Future
from itertools import count

import pytest
from dbos._core import WorkflowHandleFuture

from app.jobs.worker import dispatch


@pytest.mark.parametrize("ends_unseen", [False, True])
def test_the_next_poll_waits_until_a_started_workflow_counts_or_ends(monkeypatch, ends_unseen):
    handle, looks = WorkflowHandleFuture("part", Future(), None), count(1)

    def is_running_here(workflow_id):
        assert workflow_id == "part"
        has_started = next(looks) >= 3
        if has_started and ends_unseen:
            handle.future.set_result(None)
        return has_started and not ends_unseen

    monkeypatch.setattr(dispatch, "execute_dequeued_workflow", lambda *claim: handle)
    monkeypatch.setattr(dispatch, "is_running_here", is_running_here)
    assert dispatch.start_and_take_slot() is handle
    assert next(looks) == 4
