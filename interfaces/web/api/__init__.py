"""The HTTP API, under /api/v1. It takes bearer tokens only, so no other site can use a browser's session for it."""
