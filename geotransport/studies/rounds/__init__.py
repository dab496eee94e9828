"""Delivery rounds: the exact model says who is served from where, and PyVRP in what order. See docs/rounds.md."""
