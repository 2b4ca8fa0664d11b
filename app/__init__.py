"""The Sublease service."""

# Names, not imports: only the processes that compute should spend time loading the features.
JOB_KINDS_NAME = "app.catalogue:JOB_KINDS"
PRELOADED_MODULES = ("app.cli", "app.catalogue", "app.jobs.worker.runner")
