"""The packages of a release: `scripts/release` runs this."""
