"""A half-mirrored balloon that tracks the sun on a concrete base, after Hall."""
