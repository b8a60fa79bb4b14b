"""Devices that rate a fluid at a flow."""
