"""OpenTelemetry spans, sent by OTLP over gRPC. Without an endpoint in the OTEL_* variables, none of it is imported.

A span holds names from fixed lists and ids of our own. An exception leaves its type, since its text may quote a study.
"""

import logging
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from opentelemetry.sdk.trace import TracerProvider

TRACE_HEADER = "traceparent"

_log = logging.getLogger(__name__)
_current: ContextVar[str] = ContextVar(TRACE_HEADER, default="")
_provider: "TracerProvider | None" = None


def start_tracing(part: str) -> None:
    """Once in a process. What is still unsent goes out when the interpreter exits."""
    global _provider
    if not _is_configured():
        return
    if (protocol := _exporter_setting("PROTOCOL")) not in ("", "grpc"):
        _log.warning("Tracing is off: OTEL_EXPORTER_OTLP_PROTOCOL must be grpc", extra={"protocol": protocol})
        return
    from opentelemetry.exporter.otlp.proto.grpc.trace_exporter import OTLPSpanExporter
    from opentelemetry.sdk.resources import OTELResourceDetector, Resource
    from opentelemetry.sdk.trace import TracerProvider
    from opentelemetry.sdk.trace.export import BatchSpanProcessor

    resource = Resource.create({"service.name": f"loopwright-{part}"}).merge(OTELResourceDetector().detect())
    _provider = TracerProvider(resource=resource)
    _provider.add_span_processor(BatchSpanProcessor(OTLPSpanExporter()))


def stop_tracing() -> None:
    """Sends what is left, for a process that ends without the interpreter's exit."""
    if _provider is not None:
        _provider.shutdown()


def is_tracing() -> bool:
    return _provider is not None


def current_trace() -> str:
    """The W3C traceparent of the span under way, or nothing."""
    return _current.get()


@contextmanager
def span(name: str, parent: str, attributes: Mapping[str, str], kind: str = "INTERNAL") -> Iterator[dict[str, str]]:
    """Below `parent`, a traceparent. If that is empty or malformed, a trace begins.

    Gives the attributes, which may be added to. With `error.type` among them, the span has failed.
    """
    facts = dict(attributes)
    if _provider is None:
        yield facts
        return
    from opentelemetry.trace import SpanKind, StatusCode, set_span_in_context
    from opentelemetry.trace.propagation.tracecontext import TraceContextTextMapPropagator

    propagator, before = TraceContextTextMapPropagator(), _current.get()
    opened = _provider.get_tracer("loopwright").start_span(
        name, propagator.extract({TRACE_HEADER: parent}), SpanKind[kind]
    )
    headers: dict[str, str] = {}
    propagator.inject(headers, set_span_in_context(opened))
    # Set and not reset, since a stream may be closed by another thread than the one that began it.
    _current.set(headers.get(TRACE_HEADER, ""))
    try:
        yield facts
    except Exception as error:
        facts.setdefault("error.type", type(error).__name__)
        raise
    finally:
        _current.set(before)
        opened.set_attributes(facts)
        if "error.type" in facts:
            opened.set_status(StatusCode.ERROR)
        opened.end()


def _is_configured() -> bool:
    disabled = _setting("OTEL_SDK_DISABLED") == "true" or _setting("OTEL_TRACES_EXPORTER") == "none"
    return bool(_exporter_setting("ENDPOINT")) and not disabled


def _exporter_setting(name: str) -> str:
    return _setting(f"OTEL_EXPORTER_OTLP_TRACES_{name}") or _setting(f"OTEL_EXPORTER_OTLP_{name}")


def _setting(variable: str) -> str:
    return os.environ.get(variable, "").strip().lower()
