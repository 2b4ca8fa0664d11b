"""A leasing decision as a 3GPP radio resource management policy."""
