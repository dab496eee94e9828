"""Rounds as tables, JSON and GIS layers."""
