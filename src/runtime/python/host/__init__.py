"""Runs the Python plugins of a site for the program that started this process."""
