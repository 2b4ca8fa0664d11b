"""`python -m app` is the `sublease` command."""

from app.cli import main

main()
