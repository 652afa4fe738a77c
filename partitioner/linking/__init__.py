"""Checking a placement, making its links, routing them and counting."""
