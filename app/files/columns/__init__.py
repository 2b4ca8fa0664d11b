"""Which columns hold the cells and the values."""
