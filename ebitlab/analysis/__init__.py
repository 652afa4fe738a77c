"""Tables and figures from stored rows. Nothing here runs a method."""
