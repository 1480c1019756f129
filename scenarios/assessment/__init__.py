"""What a run means for those who would build the plant: supply, money, and what to change."""
