"""The pilot unit of 27 kW that Baibikov works through, and its energy store."""
