"""The log of a heat exchanger, from its two flows and four temperatures to UA and h."""
