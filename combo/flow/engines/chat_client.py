"""Requests to a chat server: the key, the pace, and trying again."""

import json
import os
import random
import re
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from email.utils import mktime_tz, parsedate_tz
from typing import Any

import httpx

from combo.base.errors import ComboError
from combo.flow.engines.chat_fields import content_of, extra_fields

FIRST_WAIT = 0.5
LONGEST_WAIT = 300.0
_MOST_BYTES = 1 << 27
_CALM_REPLIES = 20
"""Replies in a row after which one more request may be under way."""
_SHORTEST_SECRET = 8
"""Local servers take a stand-in such as "none" for a key, and that may well be a word of a translation."""
_LOOPBACK = ("localhost", "127.0.0.1", "::1")


class _Transient(Exception):
    """A failure that may be gone at the next try."""


class _BadRequest(ComboError):
    """The server does not accept something in the request."""


class ChatClient:
    """Shared by the threads of an engine or a judge. Nothing that it returns or raises holds the key."""

    def __init__(self, url: str, key_env: str, concurrency: int, retries: int, timeout: float) -> None:
        self._url = _endpoint(url)
        self._key, self._key_env = _key(key_env), key_env
        self._retries, self._timeout = retries, timeout
        self._throttle = _Throttle(concurrency)
        self._closed = threading.Event()
        self._reached = False
        self._refused: set[str] = set()
        headers = {"Authorization": f"Bearer {self._key}"} if self._key else {}
        try:
            self._http = httpx.Client(
                headers={"Content-Type": "application/json", **headers},
                timeout=httpx.Timeout(timeout, connect=min(timeout, 10)),
                limits=httpx.Limits(max_connections=concurrency),
                follow_redirects=False,
                trust_env=self._url.host not in _LOOPBACK,  # A proxy cannot reach this machine's own servers.
            )
        except (ImportError, ValueError, OSError, httpx.InvalidURL) as error:
            raise ComboError(
                f"openai: check the proxy and certificates that the environment names: {error}"
            ) from None

    @staticmethod
    def check(url: str, extra: str | None) -> dict[str, Any]:
        """Refuse faulty options, without calling the server. Returns the fields that `extra` holds."""
        _endpoint(url)
        return extra_fields(extra)

    def close(self) -> None:
        self._closed.set()
        self._http.close()

    def ask(self, request: dict[str, Any], optional: Mapping[str, Any] | None = None) -> str | ComboError:
        """What the model wrote, or why that is of no use. Raises ComboError if the server gave no reply.

        The `optional` fields are sent too, until the server shows that it works only without them.
        """
        offered = {
            name: value
            for name, value in (optional or {}).items()
            if name not in self._refused and name not in request
        }
        try:
            return content_of(self.complete({**offered, **request})[0])
        except _BadRequest as error:
            if not offered:
                raise
            blamed = {name for name in offered if name in str(error)} or set(offered)
        content = self.ask(request, {name: offered[name] for name in offered if name not in blamed})
        self._refused.update(blamed)
        return content

    def complete(self, request: dict[str, Any]) -> list[dict[str, Any]]:
        """At least one choice, each with a message."""
        tries = 0
        while True:
            try:
                with self._throttle.turn(self._closed):
                    return self._try(json.dumps(request).encode())
            except _Transient as failure:
                tries += 1
                wait = min(FIRST_WAIT * 2 ** min(tries - 1, 10), 30) * random.uniform(0.75, 1.25)
                if tries > self._retries or self._closed.wait(wait):
                    raise ComboError(f"{failure} (tries: {tries})") from None

    def _try(self, request: bytes) -> list[dict[str, Any]]:
        response, body = self._post(request)
        status = response.status_code
        if response.is_success:
            with suppress(ValueError, LookupError, TypeError, RecursionError):
                choices = json.loads(body)["choices"]
                if choices and all(isinstance(choice["message"], dict) for choice in choices):
                    self._throttle.speed_up()
                    return choices
            raise _Transient(f"the server's reply is no chat completion: {_said(body)}")
        fault = f"the server answered {status} {httpx.codes.get_reason_phrase(status)}: {_said(body)}"
        if (status in (408, 409, 429) or status >= 500) and "insufficient_quota" not in body:
            wait = _retry_after(response.headers)
            if wait > LONGEST_WAIT:
                raise ComboError(f"{fault} It asks for a wait of over {LONGEST_WAIT / 60:g} minutes.")
            self._throttle.slow_down(wait, crowded=status == 429)
            raise _Transient(fault)
        if status in (400, 422):
            raise _BadRequest(fault)
        if status in (401, 403):
            state = "Check the key in" if self._key else "No key was sent. Put it in"
            fault += (
                f" {state} ${self._key_env}." if self._key_env else " Name the key's variable with key_env=."
            )
        elif status == 404:
            fault += " Check model=, and url=, which usually ends in /v1."
        elif 300 <= status < 400:
            fault += " Redirects are not followed. Give the new address as url=."
        raise ComboError(fault)

    def _post(self, request: bytes) -> tuple[httpx.Response, str]:
        deadline = time.monotonic() + self._timeout
        body = bytearray()
        try:
            with self._http.stream("POST", self._url, content=request) as response:
                self._reached = True
                for block in response.iter_bytes():
                    body += block
                    if time.monotonic() > deadline:
                        raise httpx.ReadTimeout("")
                    if len(body) > _MOST_BYTES:
                        raise ComboError(f"the server's reply is over {_MOST_BYTES >> 20} MB.")
        except (httpx.ConnectError, httpx.ConnectTimeout) as error:
            fault = f"cannot connect to {self._url.netloc.decode()}: {error}."
            raise _Transient(fault) if self._reached else ComboError(f"{fault} Check url=.") from None
        except httpx.TimeoutException:
            raise _Transient(f"the server gave no reply in {self._timeout:g} s; see timeout=.") from None
        except httpx.HTTPError as error:
            raise _Transient(f"the connection broke: {self._redacted(str(error))}") from None
        return response, self._redacted(body.decode(errors="replace"))

    def _redacted(self, text: str) -> str:
        """Servers quote the key that they refuse."""
        if len(self._key) >= _SHORTEST_SECRET:
            for form in (self._key, self._key.replace("/", "\\/")):
                text = text.replace(form, "[key]")
        return text


class _Throttle:
    """How many requests may be under way, and from when. A server's wish to wait holds for every thread."""

    def __init__(self, most: int) -> None:
        self._most = self._limit = most
        self._busy = self._calm = 0
        self._resume = 0.0
        self._changed = threading.Condition()

    @contextmanager
    def turn(self, closed: threading.Event) -> Iterator[None]:
        with self._changed:
            while not closed.is_set() and (self._busy >= self._limit or time.monotonic() < self._resume):
                self._changed.wait(0.1)
            if closed.is_set():
                raise ComboError("the run was interrupted.")
            self._busy += 1
        try:
            yield
        finally:
            with self._changed:
                self._busy -= 1
                self._changed.notify()

    def slow_down(self, seconds: float, crowded: bool) -> None:
        with self._changed:
            self._resume = max(self._resume, time.monotonic() + seconds)
            if crowded:
                self._limit, self._calm = max(self._limit // 2, 1), 0

    def speed_up(self) -> None:
        with self._changed:
            self._calm += 1
            if self._calm >= _CALM_REPLIES:
                self._limit, self._calm = min(self._limit + 1, self._most), 0


def _endpoint(url: str) -> httpx.URL:
    with suppress(httpx.InvalidURL):
        base = httpx.URL(url)
        if base.userinfo:
            raise ComboError(
                "openai: the url holds a password. Put the key in the environment; see key_env=."
            )
        if base.scheme in ("http", "https") and base.host:
            return base.copy_with(
                path=base.path.rstrip("/").removesuffix("/chat/completions") + "/chat/completions"
            )
    raise ComboError("openai: url must be the server's address, as in url=http://localhost:8000/v1.")


def _key(variable: str) -> str:
    """The messages repeat neither the key nor an odd name, which may be a key given by mistake."""
    key = os.environ.get(variable, "").strip()
    if not key and variable not in ("", "OPENAI_API_KEY"):
        named = (
            f"${variable}"
            if re.fullmatch(r"[A-Z_]{1,30}\d?", variable)
            else "the variable that key_env names"
        )
        raise ComboError(
            f"openai: {named} is not set. Set it to the key; key_env takes its name, not the key."
        )
    if not re.fullmatch(r"[!-~]*", key):
        raise ComboError(f"openai: ${variable} holds a space or another character that no key has.")
    return key


def _retry_after(headers: httpx.Headers) -> float:
    """Retry-After is a number of seconds or a date (RFC 9110, 10.2.3)."""
    value = headers.get("Retry-After", "").strip()
    if re.fullmatch(r"\d+(\.\d+)?", value, re.ASCII):
        return float(value)
    with suppress(ValueError, OverflowError):
        if date := parsedate_tz(value):
            return mktime_tz(date) - time.time()
    return 0.0


def _said(body: str) -> str:
    """The message of an error object, or else the start of the body."""
    with suppress(ValueError, LookupError, TypeError, RecursionError):
        error = json.loads(body)["error"]
        body = str(error["message"] if isinstance(error, dict) else error)
    return repr(" ".join(body[:300].split())) + "."
