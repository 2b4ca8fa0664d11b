"""What every route shares: keys, body limits, problem documents, metrics and OpenAPI."""
