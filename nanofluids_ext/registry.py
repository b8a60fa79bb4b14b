"""The catalogue of correlation cards, particles and liquids, and the ways to add your own."""

from .correlations.card import Card
from .correlations.catalogue import cards, get, liquids, load, particle, particles, register
from .correlations.conformance import check

__all__ = ["Card", "cards", "check", "get", "liquids", "load", "particle", "particles", "register"]
