"""The words, tables and plots of each study."""
