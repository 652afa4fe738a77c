"""Equal circuits that need fewer e-bits. docs/resynth.md describes the steps."""
