"""Runs Schemathesis from a description, and collects what the server did wrong."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import Any

import schemathesis
from schemathesis import Case, HookContext, Response
from schemathesis.engine import events, from_schema

from descriptions import Json
from server import Server
from targets import Targets

# The others judge which requests are accepted, and fonds is lenient on purpose.
CHECKS = [
    "not_a_server_error",
    "status_code_conformance",
    "content_type_conformance",
    "response_headers_conformance",
    "response_schema_conformance",
]


@dataclass(frozen=True)
class Effort:
    seed: int
    examples: int
    seconds: int | None
    boundaries: bool = True
    """Whether to go through the boundary values of every field before the random requests."""


@dataclass
class Outcome:
    statuses: dict[str, Counter[int]] = field(default_factory=lambda: defaultdict(Counter))
    problems: list[str] = field(default_factory=list)

    def succeeded(self) -> set[str]:
        return {
            label
            for label, statuses in self.statuses.items()
            if any(200 <= status < 300 for status in statuses)
        }

    def note(self, event: events.EngineEvent) -> None:
        if isinstance(event, events.FatalError):
            raise event.exception
        if isinstance(event, events.NonFatalError):
            self.problems.append(f"{event.label}: {event.info.format()}")
        if isinstance(event, events.ScenarioFinished):
            for case, checks in event.recorder.checks.items():
                for found in filter(None, (check.failure_info for check in checks)):
                    exchange = event.recorder.interactions[case]
                    request, response = exchange.request, exchange.response
                    assert response
                    self.problems.append(
                        f"{found.failure.title}: {found.failure.message}\n"
                        f"> {request.method} {request.uri} {request.body!r}\n"
                        f"< {response.status_code} {response.content[:1000]!r}"
                    )


def configure(server: Server, effort: Effort, headers: dict[str, str]) -> schemathesis.Config:
    return schemathesis.Config.from_dict(
        {
            "base-url": server.base_url,
            "headers": headers,
            "seed": effort.seed,
            "max-redirects": 0,
            "request-timeout": 60,
            "continue-on-failure": True,
            "suppress-health-check": ["all"],
            "cache": {"enabled": False},
            "analysis": {"constants": {"enabled": False}},
            "checks": {"enabled": False} | {name: {"enabled": True} for name in CHECKS},
            "generation": {
                "max-examples": effort.examples,
                "database": "none",
                "with-security-parameters": False,
                # A request cannot be replayed once it has changed the catalog.
                "no-shrink": True,
            },
            "phases": {
                "coverage": {"enabled": effort.boundaries, "unexpected-methods": []},
                # It would delete the collections that the other requests are aimed at.
                "stateful": {"enabled": False},
            },
        }
        | ({"max-time": effort.seconds} if effort.seconds else {})
    )


def fuzz(description: Json, server: Server, effort: Effort, as_admin: bool) -> Outcome:
    targets, outcome = Targets(server, effort.seed), Outcome()

    @schemathesis.hook
    def before_call(context: HookContext, case: Case[Any], **_: object) -> None:
        targets.aim(case, may_write=as_admin)

    @schemathesis.hook
    def after_call(context: HookContext, case: Case[Any], response: Response) -> None:
        targets.learn(case, response)
        outcome.statuses[case.operation.label][response.status_code] += 1

    config = configure(server, effort, server.admin if as_admin else {})
    try:
        schema = schemathesis.openapi.from_dict(description, config=config)
        for event in from_schema(schema).execute():
            outcome.note(event)
    finally:
        schemathesis.hooks.unregister_all()
    return outcome
