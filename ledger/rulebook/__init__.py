"""A rulebook is data: `schema` says what one may hold, and `loading` reads the TOML files."""
