"""The library's functions. Each checks its arguments, runs a job, and joins the outcome to its view."""
