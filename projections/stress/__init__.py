"""Many hypothetical defaults through the real waterfall, keeping the worst of each kind."""
