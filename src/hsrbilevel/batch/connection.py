"""Connecting to a Dask scheduler, and saying why that fails."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from hsrbilevel.common.errors import InputError, MissingExtraError

CONNECT_SECONDS = 5
_CERTIFICATES = "the certificates in Dask's configuration, under distributed.comm.tls"


@contextmanager
def connected(address: str) -> Iterator[Any]:
    """A client of the scheduler, which does not become the process's default."""
    try:
        from distributed import Client
    except ImportError:
        raise MissingExtraError.naming("cluster", "A scheduler") from None
    address = _checked(address)
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
    except Exception as error:
        raise ConnectionError(_cause(address, error)) from error
    try:
        yield client
    finally:
        with suppress(OSError):
            client.close()  # type: ignore[no-untyped-call]


def same_dask() -> str:
    import distributed

    return f"Dask {distributed.__version__}"  # type: ignore[attr-defined]


def refuse_other_dask(versions: dict[str, Any]) -> None:
    """Dask promises nothing between unlike versions, and some then wait for ever."""
    for who, found in {"the scheduler": versions["scheduler"], **versions["workers"]}.items():
        if (version := found["packages"]["distributed"]) != versions["client"]["packages"]["distributed"]:
            need = f"the scheduler and every worker need {same_dask()}, as this machine has"
            raise ConnectionError(f"{who} has Dask {version}; {need}")


def _checked(address: object) -> str:
    from distributed import Security
    from distributed.comm.addressing import get_address_host

    # Without an address, Dask would start a cluster of its own.
    if not isinstance(address, str) or not address.strip():
        raise InputError(f"scheduler must be an address such as tcp://host:8786, found {address!r}")
    address = address.strip()
    try:
        get_address_host(address)
        security = Security()  # type: ignore[no-untyped-call]
    except ValueError as error:
        raise InputError(f"cannot use the scheduler address '{address}': {error}") from None
    try:
        context = security.get_connection_args("client")["ssl_context"]  # type: ignore[no-untyped-call]
    except OSError as error:
        files = (file for file in security.get_tls_config_for_role("client").values() if file)  # type: ignore[no-untyped-call]
        names = ", ".join(file for file in files if "\n" not in file)  # a key itself may stand in for its file
        raise ConnectionError(f"cannot load {_CERTIFICATES} ({names}): {error.strerror}") from None
    if context is None and address.startswith("tls://"):
        raise InputError(f"the scheduler address '{address}' needs {_CERTIFICATES}")
    return address


def _cause(address: str, error: Exception) -> str:
    from distributed.comm.core import CommClosedError

    if not isinstance(error, OSError):
        return f"cannot talk to the scheduler at {address} ({error!r}); it needs {same_dask()}, as this machine has"
    # Dask tries again after most failures, and then gives the last as the cause of its timeout.
    if "SSL" not in str(error.__cause__) and not isinstance(error, CommClosedError):
        advice = "check that `dask scheduler` runs there, and prints this address"
        return f"no Dask scheduler answered at {address} within {CONNECT_SECONDS} s; {advice}"
    if address.startswith("tls://"):
        return f"{address} answered, but TLS failed; check that it uses TLS, and {_CERTIFICATES}"
    return f"{address} answered and hung up; check that it is a scheduler with {same_dask()}, and needs no tls://"
