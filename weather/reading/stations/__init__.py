"""Tables of weather: masts, stations, airports and weather services."""
