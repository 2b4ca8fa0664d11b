"""Puts jobs straight into a store."""

import io

from app.jobs.lanes import LONG
from app.jobs.store.admission import Admission
from app.jobs.store.records import Submission


def add(database, owner="a", upload=None, **particulars):
    usual = {"kind": "plan", "lane": LONG, "request": "{}", "request_id": ""}
    files = {"upload": io.BytesIO(upload)} if upload else {}
    submission = Submission(owner=owner, files=files, **usual | particulars)
    return Admission(database).add(submission, max_queue_depth=1000)
