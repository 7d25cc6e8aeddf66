"""Puts a query to the kernel, watches over the work, and turns the answers into a table."""
