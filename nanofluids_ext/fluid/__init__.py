"""Base liquids, particles, nanofluids, states and names."""
