"""Runs the course's notebooks in Jupyter."""
