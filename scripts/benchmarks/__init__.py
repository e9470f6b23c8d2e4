"""The parts of scripts/bench: what is measured, how it is run, and how it is printed."""
