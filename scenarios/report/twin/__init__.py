"""The words, tables and plots of the twin."""
