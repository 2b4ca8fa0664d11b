"""Parts of requests that several features share."""
