"""A single run, and what it means for a builder: where yield is lost, supply, costs and what to change."""
