"""Fitting a distributed circuit to chips: its first layout, and SWAPs for couplers and ports."""
