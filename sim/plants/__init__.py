"""The plants that the engine can fly, and the interface through which it knows them."""
