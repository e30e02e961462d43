"""The tools that follow the waterfall."""
