"""The Sublease service."""

# Names, not imports: `sublease --version` or a bad setting should not wait for these to load.
JOB_KINDS_NAME = "app.catalogue:JOB_KINDS"
PRELOADED_MODULES = ("app.catalogue", "app.jobs.worker.process")
