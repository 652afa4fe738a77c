"""Any compiler's distributed circuit, and the figures that follow from it alone."""
