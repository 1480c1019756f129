"""The digital twin: the engine, kept in step with a real plant's log."""
