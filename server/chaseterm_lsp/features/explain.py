"""`chaseterm/explain`: the cycle at a position. vscode-extension/src/explanation.ts types it."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from chaseterm.assist.graph.view import CycleView, cycle_at, cycle_view
from chaseterm.assist.phrases import short_name, value_text
from chaseterm.model.rules import Atom, Variable
from chaseterm.syntax.document import Document
from chaseterm_lsp.convert import Converter, Json
from chaseterm_lsp.server import RequestFailed, Server


def register(server: Server) -> None:
    @server.feature("chaseterm/explain")
    async def explain(params: Any) -> Json | None:
        await server.publisher.settled()
        try:
            uri, width = params.textDocument.uri, max(int(getattr(params, "width", 0)), 0)
            target = server.target(uri, params.position)
        except (AttributeError, TypeError, ValueError):
            raise RequestFailed("the request needs a `textDocument` and a `position`") from None
        shown = cycle_at(*target) if target else None
        if not (target and shown):
            return None
        view = cycle_view(target.rule_set, shown, width, target.document)
        return _explanation(view, target.document, server.convert)


def _explanation(view: CycleView, document: Document, convert: Converter) -> Json:
    index = {id_: place for place, id_ in enumerate(view.sites)}
    return {
        "title": view.title,
        "severity": view.severity,
        "nodes": [{"label": node.label, "onCycle": node.on_cycle} for node in view.drawing.nodes],
        "edges": [
            {
                "source": edge.source,
                "target": edge.target,
                "rule": index[edge.rule],
                "special": edge.special,
                "onCycle": edge.on_cycle,
            }
            for edge in view.drawing.edges
        ],
        "rules": [
            {**convert.location(site.place), "label": site.label, "text": site.text}
            for site in view.sites.values()
        ],
        "extent": view.drawing.extent,
        "canWiden": view.drawing.can_widen,
        "start": _facts(view.steps.start, document),
        "steps": [
            {
                "rule": index[step.rule],
                "used": _facts(step.used, document),
                "added": _facts(step.added, document),
                "invents": [null.name for null in step.invents],
                "repeats": step.repeats,
            }
            for step in view.steps.steps
        ],
        "stepsNote": view.steps.note,
    }


def _facts(atoms: Iterable[Atom], document: Document) -> list[Json]:
    return [
        {
            "predicate": short_name(atom.name, document),
            "values": [
                {"text": value_text(term), "invented": isinstance(term, Variable)}
                for term in atom.terms
            ],
        }
        for atom in atoms
    ]
