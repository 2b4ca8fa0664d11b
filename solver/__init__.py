"""The mathematics of two-stage spectrum leasing."""
