"""Who gets a session's sub-channels, slot by slot."""
