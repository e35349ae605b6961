"""The app's addresses. Each call takes the workspace and a JSON object, and returns JSON."""

import os
from collections.abc import Awaitable, Callable
from typing import Any

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, HTMLResponse, Response
from starlette.routing import Route

from restock.app import deliveries, inputs, items, ordering, settings, today, uploads
from restock.app.workspace import Workspace
from restock.errors import BusyError, InputError, RestockError
from restock.presentation.app import render, wording
from restock.presentation.report.content import Row
from restock.presentation.report.page import as_json

Endpoint = Callable[[Request], Awaitable[Response]]

CALLS: dict[str, Callable[[Workspace, Row], Any]] = {
    "state": today.state,
    "today": today.overview,
    "insight": today.insight,
    "price": today.price,
    "plan": today.plan,
    "backtest": today.backtest,
    "lines": items.lines,
    "line": items.line,
    "what-if": items.what_if,
    "entries": items.entries,
    "enter": items.enter,
    "orders": ordering.orders,
    "order": ordering.order,
    "edit": ordering.edit,
    "discard-edits": ordering.discard_edits,
    "service": ordering.service,
    "approval": ordering.approval,
    "approve": ordering.approve,
    "deliveries": deliveries.orders,
    "delivery": deliveries.lines,
    "receive": deliveries.receive,
    "cancel": deliveries.cancel,
    "document": deliveries.check_document,
    "waiting-files": inputs.waiting,
    "guess": inputs.guess,
    "preview": inputs.preview,
    "discard-file": inputs.discard,
    "load": inputs.load,
    "loads": inputs.loads,
    "undo": inputs.undo,
    "demo": inputs.demo,
    "answers": settings.answers,
    "save-answers": settings.save,
}


def application(workspace: Workspace) -> Starlette:
    """The page, its calls, and the two addresses that carry files."""
    page = render()

    async def home(request: Request) -> Response:
        return HTMLResponse(page)

    async def call(request: Request) -> Response:
        if (handler := CALLS.get(request.path_params["name"])) is None:
            return Response(status_code=404)
        try:
            given = dict(await request.json())
        except (ValueError, TypeError):
            raise InputError("The request is not a JSON object.") from None
        return await run_in_threadpool(lambda: _json(handler(workspace, given)))

    async def upload(request: Request) -> Response:
        name, size = request.query_params.get("name", ""), request.headers.get("content-length", 0)
        kept = await uploads.receive(workspace.uploads, name, int(size), request.stream())
        return _json({"name": kept.name})

    async def document(request: Request) -> Response:
        path = await run_in_threadpool(deliveries.document, workspace, request.path_params["name"])
        return FileResponse(path, filename=path.name)

    return Starlette(
        routes=[
            Route("/", home),
            Route("/call/{name}", _explained(call), methods=["POST"]),
            Route("/upload", _explained(upload), methods=["PUT"]),
            Route("/document/{name}", _explained(document)),
        ]
    )


def _explained(endpoint: Endpoint) -> Endpoint:
    """Turn every failure into a cause and a remedy for the page to show."""

    async def answer(request: Request) -> Response:
        try:
            return await endpoint(request)
        except ClientDisconnect:
            return Response(status_code=400)
        except RestockError as error:
            status = {BusyError: 409, RestockError: 500}.get(type(error), 400)
            return _json(wording.problem(error), status)
        except OSError as error:
            cause = f"{error.filename or 'The system refused'}: {error.strerror or error}."
            return _json({"cause": cause, "remedy": ""}, 500)
        except Exception as error:
            if os.environ.get("RESTOCK_TRACEBACK"):
                raise
            cause = f"restock failed unexpectedly. {type(error).__name__}: {error}"
            return _json({"cause": cause, "remedy": "Please report this as a bug."}, 500)

    return answer


def _json(value: object, status: int = 200) -> Response:
    return Response(as_json(value), status, media_type="application/json")
