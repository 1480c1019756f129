"""Reads weather from tables: those of masts, stations, airports, soundings and weather services.

`weather.tables` finds a table's header, times and numbers. This package gives them their meaning: `layouts` and
`airports` list the exports that are known, `values` turns a column into a quantity, and `table_column` gives the
`Column` of the whole file.
"""
