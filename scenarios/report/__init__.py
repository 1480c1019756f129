"""Reports: one offline HTML page each, made of the same tables that the terminal shows."""
