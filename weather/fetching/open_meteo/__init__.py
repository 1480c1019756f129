"""Past weather, forecasts and place names from Open-Meteo."""
