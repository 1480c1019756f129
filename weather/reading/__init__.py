"""Files to weather. Each file gives columns (`grid`, `typical_year`, `logger`), which `join` makes into one record."""
