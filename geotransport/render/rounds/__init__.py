"""Rounds as text, a map, a report and sheets for the drivers."""
