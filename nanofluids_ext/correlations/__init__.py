"""Formula forms, cards and the catalogue."""
