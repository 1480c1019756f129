"""Helpers that every package of airhes uses. They know nothing of weather or plants, and none of them is public."""
