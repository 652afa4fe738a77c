"""Proving a distributed circuit right. Nothing here reads the placement or the schedule."""
