from app.jobs.worker import execution


def test_a_call_that_waits_for_the_database_logs_each_reason_once(monkeypatch, caplog):
    monkeypatch.setattr(execution, "OUTAGE_PAUSE_SECONDS", 0)
    reasons = ["full", "full", "locked"]

    def store():
        if reasons:
            raise OSError(reasons.pop(0))
        return "stored"

    assert execution.outlasting_outages(store) == "stored"
    assert [record.fields["reason"] for record in caplog.records] == ["full", "locked"]
