"""The next period's reservations, from a plan and the latest hours."""
