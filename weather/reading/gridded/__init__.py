"""Reads NetCDF and GRIB files: reanalyses, forecasts, regional models and single columns.

`opening` opens a file lazily. `variables` and `name_matching` tell which variable holds which quantity, and `time_axis`
reads the times. `grid` then loads only the block around the places asked for, and gives a `Column` for each.
"""
