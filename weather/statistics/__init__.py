"""What a record is like, and the generator that is most like it."""
