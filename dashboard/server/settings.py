"""Who may reach the server, as the environment says."""

import ipaddress
import os
import re
from dataclasses import dataclass, field
from typing import Self

from engine.core.errors import InputError

LOOPBACK = "127.0.0.1"

_HOST = re.compile(r"\[(?P<address>[0-9a-f:.]+)\](:\d*)?|(?P<name>\*|(\*\.)?[\w.-]+)(:\d*)?", re.ASCII)


@dataclass(frozen=True)
class Settings:
    """`hosts` are the names that the server answers to, beside those of loopback. `*` stands for any start.

    A `personal` server has one library of saved deals, whatever the browser.
    """

    password: str = field(default="", repr=False)
    open_to_all: bool = False
    hosts: tuple[str, ...] = ()
    personal: bool = False

    @classmethod
    def from_environment(cls) -> Self:
        opt_out = os.environ.get("TRANCHELAB_NO_PASSWORD", "")
        if opt_out not in ("", "0", "1"):
            raise InputError(f"TRANCHELAB_NO_PASSWORD must be 1 or 0, not “{opt_out}”.")
        hosts = os.environ.get("TRANCHELAB_HOSTS", "").replace(",", " ").split()
        if wrong := [host for host in hosts if not host_name(host)]:
            raise InputError(f"TRANCHELAB_HOSTS takes names such as lab.example.com, not “{wrong[0]}”.")
        settings = cls(os.environ.get("TRANCHELAB_PASSWORD", ""), opt_out == "1", tuple(map(host_name, hosts)))
        # Behind a proxy the server listens on loopback, and only its name shows that others can reach it.
        for host in settings.hosts:
            settings.check_exposure(host)
        return settings

    @property
    def may_leave_loopback(self) -> bool:
        return bool(self.password) or self.open_to_all

    @property
    def is_local(self) -> bool:
        """Whether nothing in them suggests a second user."""
        return not self.may_leave_loopback and all(map(is_loopback, self.hosts))

    def check_exposure(self, host: str) -> None:
        if not (is_loopback(host) or self.may_leave_loopback):
            raise InputError(
                f"Serving at {host or 'every address'} lets other machines in. Set TRANCHELAB_PASSWORD, or "
                "TRANCHELAB_NO_PASSWORD=1 if something else guards this server."
            )

    def answers_to(self, name: str) -> bool:
        return is_loopback(name) or any(
            name.endswith(host[1:]) if host.startswith("*") else name == host for host in self.hosts
        )


def host_name(header: str) -> str:
    """The name in a Host header, without its port. Empty if it is malformed."""
    found = _HOST.fullmatch(header.lower())
    return (found["address"] or found["name"]).rstrip(".") if found else ""


def is_loopback(host: str) -> bool:
    """No name is looked up, since its owner could point it elsewhere a moment later."""
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return host.lower() == "localhost"
    return (getattr(address, "ipv4_mapped", None) or address).is_loopback
