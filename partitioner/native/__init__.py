"""A distributed circuit in the native gates of its chips."""
