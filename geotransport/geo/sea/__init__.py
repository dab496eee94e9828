"""Distances and routes by sea, along the world's shipping lanes."""

from geotransport.geo.sea.router import FARTHEST_INLAND_KM, SeaRouter, coast_km

__all__ = ["FARTHEST_INLAND_KM", "SeaRouter", "coast_km"]
