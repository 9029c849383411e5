"""The comparison with other tools that scripts/bench runs."""
