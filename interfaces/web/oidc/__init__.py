"""Signing in through the house's identity provider, by OpenID Connect's authorization code flow with PKCE."""
