"""A folder for each thing that the service offers: its routes and schemas."""
