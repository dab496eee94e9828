"""Periods, as a column or as a column each."""
