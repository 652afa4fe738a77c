"""The challenge's entries, their scores and the best known answers."""
