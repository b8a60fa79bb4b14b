"""Measurements: reading tables, fitting, rig reduction and validation."""
