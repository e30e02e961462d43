"""Starting the web console and the HTTP API."""

import os
from datetime import timedelta
from pathlib import Path
from typing import Annotated, Any

import typer

from interfaces.cli.registry import WEB, BookOption, verb
from interfaces.extras import require
from interfaces.web.access.totp_keys import KEY_VARIABLE, TotpKeys
from interfaces.web.oidc.settings import SECRET_VARIABLE, ProviderSettings, role_mapping
from ledger import Book, Refusal

PORT = 8000
NETWORK = "Network"
LIMITS = "Limits"
SIGN_IN = "Sign-in"
MAIL = "Mail to approvers"
Pem = Annotated[Path | None, typer.Option(metavar="FILE", help="A PEM file", rich_help_panel=NETWORK)]

TotpKeyFile = Annotated[
    Path | None,
    typer.Option(
        envvar="DFL_TOTP_KEY_FILE",
        metavar="FILE",
        help=f"Holds the key that encrypts authenticator apps' secrets; or set {KEY_VARIABLE}",
        rich_help_panel=SIGN_IN,
    ),
]


def _option(panel: str, metavar: str, help: str, envvar: str | None = None) -> Any:
    return typer.Option(metavar=metavar, help=help, rich_help_panel=panel, envvar=envvar)


@verb("serve", group=WEB, example="--book fund.db --port 8000")
def serve(
    book: BookOption,
    port: Annotated[
        int, typer.Option(min=0, max=65535, metavar="N", help="0 takes any free one", rich_help_panel=NETWORK)
    ] = PORT,
    host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="The address to listen on", rich_help_panel=NETWORK)
    ] = "127.0.0.1",
    tls_certificate: Pem = None,
    tls_key: Pem = None,
    proxy: Annotated[list[str] | None, _option(NETWORK, "ADDRESS", "A proxy whose X-Forwarded headers count")] = None,
    url: Annotated[str, _option(NETWORK, "ADDRESS", "Where users reach the console", "DFL_URL")] = "",
    session_hours: Annotated[
        int, typer.Option(min=1, max=720, metavar="N", help="A session ends after this", rich_help_panel=LIMITS)
    ] = 10,
    idle_minutes: Annotated[
        int, typer.Option(min=1, max=43200, metavar="N", help="Or when it is unused so long", rich_help_panel=LIMITS)
    ] = 30,
    upload_megabytes: Annotated[
        int, typer.Option(min=1, max=500, metavar="N", help="The largest file taken", rich_help_panel=LIMITS)
    ] = 20,
    oidc_issuer: Annotated[str, _option(SIGN_IN, "ADDRESS", "The OpenID Connect provider")] = "",
    oidc_client: Annotated[str, _option(SIGN_IN, "ID", f"Our id there; the secret is in {SECRET_VARIABLE}")] = "",
    oidc_role: Annotated[list[str] | None, _option(SIGN_IN, "VALUE=ROLE", "What gives a role; may be repeated")] = None,
    oidc_roles_claim: Annotated[str, _option(SIGN_IN, "CLAIM", "Holds those values")] = "roles",
    oidc_name_claim: Annotated[str, _option(SIGN_IN, "CLAIM", "Holds a new user's name")] = "preferred_username",
    oidc_member_claim: Annotated[str, _option(SIGN_IN, "CLAIM", "Holds the member that a user acts for")] = "member",
    oidc_scopes: Annotated[str, _option(SIGN_IN, "SCOPES", "What to ask the provider for")] = "openid profile email",
    oidc_only: Annotated[bool, typer.Option("--oidc-only", help="Take no passwords", rich_help_panel=SIGN_IN)] = False,
    require_totp: Annotated[
        bool, typer.Option("--require-totp", help="A password needs a one-time code too", rich_help_panel=SIGN_IN)
    ] = False,
    totp_key_file: TotpKeyFile = None,
    smtp: Annotated[str, _option(MAIL, "SERVER", "smtp://HOST for STARTTLS, or smtps://HOST; USER@ may lead")] = "",
    smtp_ca: Annotated[Path | None, _option(MAIL, "FILE", "The certificates to trust, if not the usual")] = None,
    mail_from: Annotated[str, _option(MAIL, "ADDRESS", "The sender")] = "",
) -> None:
    """Serve the web console and the HTTP API. Requests are logged to standard error as JSON lines."""
    require("web")
    from interfaces.mail import MailServer
    from interfaces.web import serving
    from interfaces.web.access.users import checked_email
    from interfaces.web.approvals.alerts import AlertSettings
    from interfaces.web.loose_ends import loose_ends
    from interfaces.web.site import Settings

    provider = None
    if oidc_issuer or oidc_client or oidc_role or oidc_only:
        provider = ProviderSettings(
            issuer=oidc_issuer,
            client=oidc_client,
            url=url,
            roles=role_mapping(oidc_role or ()),
            secret=os.environ.get(SECRET_VARIABLE, ""),
            scopes=oidc_scopes,
            name_claim=oidc_name_claim,
            roles_claim=oidc_roles_claim,
            member_claim=oidc_member_claim,
        )
    alerts = None
    if smtp or mail_from:
        if not (smtp and mail_from and url):
            raise Refusal("option-is-invalid", "mail to approvers needs --smtp, --mail-from and --url together")
        alerts = AlertSettings(MailServer.at(smtp, smtp_ca), checked_email(mail_from), url)
    settings = Settings(
        session_life=timedelta(hours=session_hours),
        session_idle=timedelta(minutes=idle_minutes),
        upload_bytes=upload_megabytes * 2**20,
        provider=provider,
        passwords=not oidc_only,
        require_totp=require_totp,
        totp_keys=TotpKeys.given(totp_key_file),
        alerts=alerts,
    )
    with Book.open(book) as opened:

        def announce(address: str) -> None:
            serving_at = f"Serving {opened.name} at {address} until you press Ctrl-C."
            print(serving_at, *loose_ends(opened, settings), flush=True)

        serving.serve(
            opened,
            settings,
            announce,
            host=host,
            port=port,
            certificate=tls_certificate,
            key=tls_key,
            proxies=proxy or (),
        )
