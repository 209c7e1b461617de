"""Geometry: shapes, coordinate reference systems (CRS) and degrees."""

# Longitude and latitude, in that order.
GLOBE = "OGC:CRS84"
