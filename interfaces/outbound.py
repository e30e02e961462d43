"""Requests to a server that the house has named."""

from urllib.request import HTTPRedirectHandler


class NoRedirects(HTTPRedirectHandler):
    """A redirect could take a secret to another host."""

    def redirect_request(self, *given: object, **named: object) -> None:
        return None
