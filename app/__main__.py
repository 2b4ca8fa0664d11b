"""`python -m app` is the `sublease` command."""

import sys

from app.runtime.import_path import without_working_folder

sys.path[:] = without_working_folder()

from app.cli import main  # noqa: E402

main()
