"""Weekly reservation schedules from a history of user counts: pooling, validation, backtest."""
