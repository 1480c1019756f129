"""The parts sheet of a practical plant: its loads and margins, its costs, and the airspace that it needs."""
