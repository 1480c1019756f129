"""Finding where a plant departs from its model, and naming the fault."""
