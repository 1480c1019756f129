"""NetCDF and GRIB files: reanalyses, models and soundings."""
