"""A plan's result for people: the report, the terminal's summary and the CSV files."""
