"""Figures of merit and the design questions built on them."""
